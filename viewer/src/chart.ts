// Paints lines against time. The cost of a long run is one pass over its samples, and only when the size changes.

import type { Painter } from "./dom";
import { COLOURS } from "./theme";

export interface Line {
  name: string;
  colour: string;
  values: Float32Array;
}

export interface Chart {
  times: Float32Array;
  lines: Line[];
  /** The share of the values that the axis must hold. Below 1, rare spikes run off the top. */
  coverage?: number;
}

/** The least of 1, 1.5, 2, 3, 4, 5, 6 and 8 times a power of ten that is at least `value`. */
function roundUp(value: number): number {
  if (value <= 0) return 0;
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((power * ([1, 1.5, 2, 3, 4, 5, 6, 8].find((step) => step * power >= value) ?? 10)).toPrecision(2));
}

export function axisRange({ lines, coverage = 1 }: Chart): [number, number] {
  let low = 0;
  let high = 0;
  for (const { values } of lines) {
    const sorted = values.filter(Number.isFinite).sort();
    low = Math.min(low, sorted[0] ?? 0);
    high = Math.max(high, sorted[Math.floor(coverage * (sorted.length - 1))] ?? 0);
  }
  return low === high ? [0, 1] : [-roundUp(-low), roundUp(1.02 * high)];
}

/** Runs of points without gaps. Samples that share a column become their lowest and highest. */
function strokesOf(times: Float32Array, values: Float32Array, column: (time: number) => number): number[][][] {
  const strokes: number[][][] = [[]];
  for (let i = 0; i < times.length; ) {
    const x = column(times[i]);
    let low = Infinity;
    let high = -Infinity;
    do {
      if (values[i] < low) low = values[i];
      if (values[i] > high) high = values[i];
    } while (++i < times.length && column(times[i]) === x);
    if (low > high) strokes.push([]);
    else strokes[strokes.length - 1].push([x, low], [x, high]);
  }
  return strokes.filter((stroke) => stroke.length > 0);
}

export function chartPainter(chart: Chart, [low, high]: [number, number], duration: number): Painter {
  return (context, width, height) => {
    const y = (value: number) => 0.5 + ((height - 1) * (high - value)) / (high - low);
    const column = (time: number) => Math.round((2 * width * time) / duration) / 2;
    context.fillStyle = COLOURS.rule;
    for (const value of [low, 0, high]) context.fillRect(0, Math.floor(y(value)), width, 1);

    context.lineWidth = 1.25;
    context.lineJoin = "round";
    for (const { values, colour } of chart.lines) {
      for (const stroke of strokesOf(chart.times, values, column)) {
        context.beginPath();
        for (const [x, value] of stroke) context.lineTo(x, y(value));
        context.strokeStyle = colour;
        context.stroke();
        context.lineTo(stroke[stroke.length - 1][0], y(0));
        context.lineTo(stroke[0][0], y(0));
        context.fillStyle = `${colour}1c`;
        if (low === 0) context.fill();
      }
    }
  };
}
