// The time slider and the replay.

import type { Report } from "./data";
import { byId, element, keepPainted, type Painter, small, swatch } from "./dom";
import { clock } from "./format";
import { Signal, type State } from "./state";
import { COLOURS, REASONS, STATUSES } from "./theme";
import { indexAt } from "./timing";

const RATES = [1, 4, 16, 64];

/** The status over the run, with a diamond for each loop. Trouble is painted last, so that none is too short to see. */
function bandPainter({ plots, loops, duration }: Report): Painter {
  return (context, width, height) => {
    const x = (time: number) => (width * time) / duration;
    STATUSES.forEach(({ colour }, status) => {
      context.fillStyle = colour;
      for (let from = plots.status.indexOf(status); from >= 0; ) {
        let to = from;
        while (plots.status[to] === status) ++to;
        const left = x(plots.times[from]);
        context.fillRect(left, height / 2 - 2, Math.max(2, x(plots.times[to] ?? duration) - left), 4);
        from = plots.status.indexOf(status, to);
      }
    });
    for (const { time, undone } of loops) {
      context.fillStyle = undone ? COLOURS.muted : COLOURS.loop;
      context.fill(new Path2D(`M${x(time)} ${height / 2 - 6}l6 6l-6 6l-6 -6z`));
    }
  };
}

function addReplay(duration: number, time: Signal<number>): void {
  const playing = new Signal(false);
  const rate = new Signal(duration > 600 ? 16 : 1);
  let last: number | undefined;
  let request = 0;
  const step = (now: number) => {
    time.set(Math.min(duration, time.value + (rate.value * (now - (last ?? now))) / 1000));
    last = now;
    request = requestAnimationFrame(step);
    if (time.value >= duration) playing.set(false);
  };
  playing.watch((on) => {
    byId("play").setAttribute("aria-pressed", String(on));
    cancelAnimationFrame(request);
    last = undefined;
    if (on && time.value >= duration) time.set(0);
    if (on) request = requestAnimationFrame(step);
  });
  rate.watch((factor) => (byId("rate").textContent = `${factor}×`));

  byId("play").addEventListener("click", () => playing.set(!playing.value));
  byId("rate").addEventListener("click", () => rate.set(RATES[(RATES.indexOf(rate.value) + 1) % RATES.length]));
  addEventListener("keydown", (event) => {
    if (event.key !== " " || event.target instanceof HTMLButtonElement) return;
    event.preventDefault();
    playing.set(!playing.value);
  });
}

export function showTransport(report: Report, { time }: State): void {
  const { duration, plots } = report;
  const slider = byId<HTMLInputElement>("time");
  slider.max = String(duration);
  slider.addEventListener("input", () => time.set(slider.valueAsNumber));
  keepPainted(byId("band"), bandPainter(report));
  addReplay(duration, time);
  time.watch((now) => {
    slider.valueAsNumber = now;
    byId("clock").replaceChildren(element("b", "", clock(now)), ` / ${clock(duration)}`);
    const index = indexAt(plots.times, now);
    const { name, colour } = STATUSES[plots.status[index] ?? 0];
    const words = element("span", "", name, small(REASONS[plots.reason[index] ?? 0]));
    byId("status").replaceChildren(swatch(colour), words);
  });
}
