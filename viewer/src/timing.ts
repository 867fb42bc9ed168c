// Looking things up by time.

import { Quaternion, Vector3 } from "three";
import type { Path, Report, Thumbnail } from "./data";

/** How many of the rising times are at most `time`. */
export function countUpTo(times: ArrayLike<number>, time: number): number {
  const limit = time + 1e-3; // Allows for times that are stored in single precision.
  let low = 0;
  let high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The last index that is not after `time`, or the first. */
export const indexAt = (times: ArrayLike<number>, time: number) => Math.max(0, countUpTo(times, time) - 1);

export const positionOf = (path: Path, index: number) => new Vector3().fromArray(path.positions, 3 * index);

export function poseAt(path: Path, time: number): { position: Vector3; orientation: Quaternion } {
  const from = indexAt(path.times, time);
  const to = Math.min(from + 1, path.times.length - 1);
  const span = path.times[to] - path.times[from];
  const share = span > 0 ? Math.max(0, (time - path.times[from]) / span) : 0;
  const orientation = (index: number) => new Quaternion().fromArray(path.orientations, 4 * index);
  return {
    position: positionOf(path, from).lerp(positionOf(path, to), share),
    orientation: orientation(from).slerp(orientation(to), share),
  };
}

/** Whether the estimate was lost between this pose and the next. */
export function breaksAfter(path: Path, index: number, breaks: number[]): boolean {
  return countUpTo(breaks, path.times[index + 1]) > countUpTo(breaks, path.times[index]);
}

export function pathLength(path: Path, breaks: number[]): number {
  let length = 0;
  for (let i = 0; i + 1 < path.times.length; ++i) {
    if (!breaksAfter(path, i, breaks)) length += positionOf(path, i).distanceTo(positionOf(path, i + 1));
  }
  return length;
}

/** Returns a function that gives the thumbnail nearest to a time. */
export function thumbnailFinder({ thumbnails }: Report): (time: number) => Thumbnail | undefined {
  const midpoints = thumbnails.slice(1).map((thumbnail, i) => (thumbnail.time + thumbnails[i].time) / 2);
  return (time) => thumbnails[countUpTo(midpoints, time)];
}
