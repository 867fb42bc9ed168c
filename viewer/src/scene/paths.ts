// The trajectory, and what is drawn to compare with it.

import { BufferAttribute, Color, DoubleSide, Group, type LineSegments, Mesh, MeshBasicMaterial, Vector3 } from "three";
import type { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import type { Evaluation, Path, Report } from "../data";
import { COLOURS } from "../theme";
import { breaksAfter, indexAt, poseAt, positionOf } from "../timing";
import { boxEdges, geometryOf, hairlines, wideLines } from "./shapes";

/** One segment from each pose to the next. Across a break it has no length. */
function segmentsOf(path: Path, breaks: number[]): number[] {
  const ends: number[] = [];
  for (let i = 0; i + 1 < path.times.length; ++i) {
    const next = breaksAfter(path, i, breaks) ? i : i + 1;
    ends.push(...positionOf(path, i).toArray(), ...positionOf(path, next).toArray());
  }
  return ends;
}

/** A fading sheet that hangs from the path, and tells the eye how high that is. */
function curtain(ends: number[], ground: number, longest: number): Mesh {
  const tint = new Color(COLOURS.estimate).toArray();
  const positions: number[] = [];
  const colours: number[] = [];
  for (let at = 0; at < ends.length; at += 6) {
    for (const [end, low] of [[0, 0], [0, 1], [3, 0], [3, 0], [0, 1], [3, 1]]) {
      const z = ends[at + end + 2];
      positions.push(ends[at + end], ends[at + end + 1], low ? Math.max(ground, z - longest) : z);
      colours.push(...tint, low ? 0 : 0.16);
    }
  }
  const geometry = geometryOf(positions).setAttribute("color", new BufferAttribute(new Float32Array(colours), 4));
  const style = { vertexColors: true, transparent: true, depthWrite: false, side: DoubleSide, forceSinglePass: true };
  return new Mesh(geometry, new MeshBasicMaterial(style));
}

/** Bold up to the slider's time, and faint after it. */
export class TrajectoryLayer extends Group {
  private readonly past: LineSegments2;
  private readonly future: LineSegments;
  private readonly curtain: Mesh;

  constructor(
    private readonly report: Report,
    ground: number,
  ) {
    super();
    const ends = segmentsOf(report.trajectory, report.breaks);
    this.past = wideLines(ends, { color: COLOURS.estimate, linewidth: 4 });
    this.future = hairlines(ends, COLOURS.estimate, 0.5);
    this.curtain = curtain(ends, ground, report.objects.length > 0 ? 4 : 0.25);
    this.add(this.past, this.future, this.curtain);
  }

  setTime(time: number): void {
    const segments = indexAt(this.report.trajectory.times, time);
    this.past.geometry.instanceCount = segments;
    this.future.geometry.setDrawRange(2 * segments, Infinity);
    this.curtain.geometry.setDrawRange(0, 6 * segments);
  }
}

export function truthLayer({ path, objects }: Evaluation): Group {
  // Drawn last and a little nearer, so that it stays visible where the estimate covers it exactly.
  const nearer = { polygonOffset: true, polygonOffsetFactor: -2, polygonOffsetUnits: -64 };
  const line = wideLines(segmentsOf(path, []), { ...nearer, color: COLOURS.truth, linewidth: 1 });
  return new Group().add(line, hairlines(objects.flatMap(boxEdges), COLOURS.truth, 0.3));
}

/** The path as it was published live, with rungs to where each pose lies in the end. */
export function odometryLayer({ odometry, trajectory, breaks, duration }: Report): Group {
  const RUNGS = 200;
  const rungs = Array.from({ length: RUNGS + 1 }, (_, i) => (duration * i) / RUNGS).flatMap((time) =>
    [odometry, trajectory].flatMap((path) => poseAt(path, time).position.toArray()),
  );
  const line = wideLines(segmentsOf(odometry, breaks), { color: COLOURS.odometry, linewidth: 1.5 });
  return new Group().add(line, hairlines(rungs, COLOURS.odometry, 0.4));
}

/** An arch from each recognised place to the earlier visit, and a post for a place in a prior map. */
export function loopLayer({ loops, trajectory }: Report, rise: number): LineSegments2 {
  const STEPS = 24;
  const ends = loops.filter((loop) => !loop.undone).flatMap(({ time, earlier }) => {
    const [from, to] = [time, earlier ?? time].map((instant) => poseAt(trajectory, instant).position);
    const height = rise + 0.2 * from.distanceTo(to);
    const point = (share: number) =>
      new Vector3(0, 0, height * Math.sin(Math.PI * share)).add(from.clone().lerp(to, share)).toArray();
    return Array.from({ length: STEPS }, (_, i) => [...point(i / STEPS), ...point((i + 1) / STEPS)]).flat();
  });
  return wideLines(ends, { color: COLOURS.loop, linewidth: 2 });
}
