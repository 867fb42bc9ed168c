import { BEFORE_THE_RUN, type MapObject, type Report } from "../data";
import { button, type Content, element, type Fact, facts, isolated, meter, small, swatch } from "../dom";
import { clock, counted, degrees, metres, sizeText } from "../format";
import { boxArea } from "../overlays";
import type { State } from "../state";

const ROWS_PER_BLOCK = 50;

export const objectName = (object: MapObject): Content[] => [isolated(object.className), ` ${object.id}`];

/** The time of the thumbnail that shows the object largest, those in which the border cuts it aside. */
function bestView(object: MapObject, { thumbnails, camera }: Report): number {
  let best = { time: Math.max(0, object.lastSeen), merit: 0 };
  for (const { time, detections } of thumbnails) {
    const detection = detections.find(({ mapped }) => mapped?.id === object.id);
    if (!detection) continue;
    const [left, top, right, bottom] = detection.numbers;
    const cut = Math.min(left, top, camera.width - right, camera.height - bottom) < 8;
    const merit = boxArea(detection) * (cut ? 0.01 : 1);
    if (merit > best.merit) best = { time, merit };
  }
  return best.time;
}

export function objectList({ objects }: Report, { selected }: State): HTMLElement {
  const rows = objects.map((object) => {
    const name = element("span", "", ...objectName(object), object.moving ? small(" moving") : "");
    const cells = [swatch(object.colour), name, small(sizeText(object)), meter(object.confidence, object.colour)];
    return button("row", () => selected.set(object), ...cells);
  });
  // The browser skips the blocks that are out of sight.
  const list = element("div", "");
  while (rows.length > 0) list.append(element("div", "rows", ...rows.splice(0, ROWS_PER_BLOCK)));
  return list;
}

function seenText({ firstSeen, lastSeen }: MapObject): string {
  const times = [firstSeen, lastSeen].filter((time) => time !== BEFORE_THE_RUN).map(clock);
  return times.length === 2 ? times.join(" to ") : ["in the given map", ...times].join(" and at ");
}

function objectFacts(object: MapObject, { origin }: Report): Fact[] {
  const sigma = (index: number) => Math.sqrt(object.covariance[8 * index]);
  const sigmas = (...indices: number[]) => small(`± ${metres(indices.map(sigma), ", ")}`);
  const [x, y, z, w] = object.pose.slice(3);
  const heading = degrees(Math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)));
  const position = origin.map((offset, axis) => offset + object.pose[axis]);
  return [
    ["Size", sigmas(4, 5, 6), sizeText(object)],
    ["Position", sigmas(0, 1, 2), `${metres(position, ", ")} m`],
    ["Heading", small(`± ${degrees(sigma(3)).toFixed(1)}`), `${heading.toFixed(1)}°`],
    ["Confidence", meter(object.confidence, object.colour), `${Math.round(100 * object.confidence)} %`],
    ["Seen", small(counted(object.observations, "view")), seenText(object)],
    ["Keypoints", String(object.keypoints.length / 3)],
  ];
}

export function objectCard(object: MapObject, report: Report, state: State): Content[] {
  const goTo = () => {
    state.time.set(bestView(object, report));
    state.focus.set({ object });
  };
  const head = element(
    "div",
    "object-head",
    swatch(object.colour),
    element("b", "", ...objectName(object), object.moving ? " (moving)" : ""),
    button("action", goTo, "Go to"),
    button("action", () => state.selected.set(undefined), "All objects"),
  );
  return [head, facts(objectFacts(object, report))];
}
