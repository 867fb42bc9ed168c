import { Box3, type Camera, Raycaster, Vector2, Vector3 } from "three";
import type { MapObject } from "../data";
import { boxMatrix, centreOf } from "./shapes";

const UNIT_BOX = new Box3().setFromCenterAndSize(new Vector3(), new Vector3(1, 1, 1));
const NEAR_MISS_PIXELS = 12;

/** In CSS pixels from the canvas's corner. Nothing if the point is behind the camera. */
export function onCanvas(point: Vector3, camera: Camera, size: Vector2): Vector2 | undefined {
  const { x, y, z } = point.clone().project(camera);
  return Math.abs(z) <= 1 ? new Vector2(((1 + x) * size.x) / 2, ((1 - y) * size.y) / 2) : undefined;
}

/** The first object under the pixel or, as far objects are tiny, the one that it misses most narrowly. */
export function pickObject(objects: MapObject[], pixel: Vector2, camera: Camera, size: Vector2): MapObject | undefined {
  const caster = new Raycaster();
  caster.setFromCamera(new Vector2((2 * pixel.x) / size.x - 1, 1 - (2 * pixel.y) / size.y), camera);
  let hit: { object?: MapObject; distance: number } = { distance: Infinity };
  let miss: typeof hit = { distance: NEAR_MISS_PIXELS };
  for (const object of objects) {
    const centre = centreOf(object);
    const pixels = onCanvas(centre, camera, size)?.distanceTo(pixel) ?? Infinity;
    if (pixels < miss.distance) miss = { object, distance: pixels };
    if (caster.ray.distanceToPoint(centre) > Math.max(...object.size)) continue;
    const box = boxMatrix(object);
    const entry = caster.ray.clone().applyMatrix4(box.clone().invert()).intersectBox(UNIT_BOX, new Vector3());
    const distance = entry?.applyMatrix4(box).distanceTo(caster.ray.origin) ?? Infinity;
    if (distance < hit.distance) hit = { object, distance };
  }
  return hit.object ?? miss.object;
}
