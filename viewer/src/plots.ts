import { axisRange, type Chart, chartPainter, type Line } from "./chart";
import type { Report } from "./data";
import { byId, element, keepPainted, small } from "./dom";
import { degrees, rounded, whole } from "./format";
import type { Signal, State } from "./state";
import { COLOURS } from "./theme";
import { indexAt } from "./timing";

interface Plot extends Chart {
  title: string;
  unit: string;
  format?: (value: number) => string;
}

const AXES = ["X", "Y", "Z"] as const;

function plotsOf({ plots, evaluation }: Report): Plot[] {
  const line = (values: Float32Array, name = "", colour = COLOURS.estimate): Line => ({ values, name, colour });
  const plot = (title: string, unit: string, ...lines: Line[]): Plot => ({ title, unit, lines, times: plots.times });
  const bias = (sensor: "gyroscope" | "accelerometer", convert: (value: number) => number) =>
    AXES.map((axis, i) => line(plots[`${sensor}Bias${axis}`].map(convert), "", COLOURS.axes[i]));
  const fixed = (decimals: number) => (value: number) => value.toFixed(decimals);
  const heading = line(plots.headingSigma.map(degrees), "yaw");
  const tilt = line(plots.tiltSigma.map(degrees), "tilt", COLOURS.fresh);
  const features = [line(plots.corners, "corners"), line(plots.boxes, "boxes", COLOURS.fresh)];

  const all: Plot[] = [
    plot("Speed", "m/s", line(plots.speed)),
    { ...plot("Position σ", "m", line(plots.positionSigma)), format: fixed(3) },
    { ...plot("Orientation σ", "°", heading, tilt), format: fixed(2), coverage: 0.99 },
    { ...plot("Scale σ", "%", line(plots.scaleSigma.map((sigma) => 100 * sigma))), format: fixed(1), coverage: 0.9 },
    { ...plot("Gyroscope bias", "°/s", ...bias("gyroscope", degrees)), format: fixed(3) },
    { ...plot("Accelerometer bias", "m/s²", ...bias("accelerometer", Number)), format: fixed(3) },
    { ...plot("Features", "", ...features.filter(({ values }) => values.some(Boolean))), format: whole },
    { ...plot("Time per frame", "ms", line(plots.milliseconds)), coverage: 0.995 },
  ];
  if (evaluation) {
    const error = plot("Position error", "m", line(evaluation.errors, "", COLOURS.truth));
    all.splice(1, 0, { ...error, times: evaluation.path.times, format: fixed(3) });
  }
  return all.filter(({ lines }) => lines.some(({ values }) => values.some(Number.isFinite)));
}

function scrubOn(area: HTMLElement, duration: number, time: Signal<number>): void {
  const scrub = ({ clientX }: PointerEvent) => {
    const { left, width } = area.getBoundingClientRect();
    time.set(duration * Math.min(1, Math.max(0, (clientX - left) / width)));
  };
  area.addEventListener("pointerdown", (event) => {
    area.setPointerCapture(event.pointerId);
    scrub(event);
  });
  area.addEventListener("pointermove", (event) => area.hasPointerCapture(event.pointerId) && scrub(event));
}

function plotElement(plot: Plot, duration: number, time: Signal<number>): HTMLElement {
  const canvas = element("canvas", "");
  const cursor = element("div", "cursor");
  const area = element("div", "chart", canvas, cursor);
  const [low, high] = axisRange(plot);
  const axis = element("div", "axis", small(String(high)), small(String(low)));
  keepPainted(canvas, chartPainter(plot, [low, high], duration));
  scrubOn(area, duration, time);

  const readouts = plot.lines.map(({ colour }) => {
    const readout = element("span", "");
    readout.style.color = colour;
    return readout;
  });
  time.watch((now) => {
    cursor.style.left = `${(100 * now) / duration}%`;
    const index = indexAt(plot.times, now);
    plot.lines.forEach(({ values, name }, i) => {
      const value = Number.isFinite(values[index]) ? (plot.format ?? rounded)(values[index]) : "–";
      readouts[i].textContent = `${value} ${name}`;
    });
  });
  const title = element("h2", "", plot.title, small(plot.unit));
  return element("section", "plot", title, element("p", "readout", ...readouts), element("div", "axes", axis, area));
}

export function showPlots(report: Report, { time }: State): void {
  byId("plots").append(...plotsOf(report).map((plot) => plotElement(plot, report.duration, time)));
}
