// Small pieces that the scene's layers share.

import {
  BufferAttribute,
  BufferGeometry,
  CanvasTexture,
  LineBasicMaterial,
  LineSegments,
  Matrix4,
  Quaternion,
  type Texture,
  Vector3,
} from "three";
import { LineMaterial, type LineMaterialParameters } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import type { MapObject, PoseNumbers } from "../data";
import { BOX_EDGES } from "../overlays";

export function poseMatrix(pose: PoseNumbers, scale = new Vector3(1, 1, 1)): Matrix4 {
  return new Matrix4().compose(new Vector3().fromArray(pose), new Quaternion().fromArray(pose, 3), scale);
}

export const centreOf = (object: MapObject) => new Vector3().fromArray(object.pose);
/** Takes the cube from -0.5 to 0.5 to the object's box. */
export const boxMatrix = (object: MapObject) => poseMatrix(object.pose, new Vector3(...object.size));

export const VERTICES_PER_BOX = 2 * BOX_EDGES.length;

/** The ends of the box's twelve edges. */
export function boxEdges(object: MapObject): number[] {
  const matrix = boxMatrix(object);
  return BOX_EDGES.flat().flatMap((corner) =>
    new Vector3(corner & 1, (corner >> 1) & 1, corner >> 2).subScalar(0.5).applyMatrix4(matrix).toArray(),
  );
}

export function geometryOf(positions: number[]): BufferGeometry {
  return new BufferGeometry().setAttribute("position", new BufferAttribute(new Float32Array(positions), 3));
}

export function hairlines(ends: number[], color: string, opacity: number): LineSegments {
  const material = new LineBasicMaterial({ color, opacity, transparent: true, depthWrite: false });
  return new LineSegments(geometryOf(ends), material);
}

/** Lines whose `linewidth` is in screen pixels. */
export function wideLines(ends: number[], style: LineMaterialParameters): LineSegments2 {
  return new LineSegments2(new LineSegmentsGeometry().setPositions(ends), new LineMaterial(style));
}

/** A white disc that fades out from `core`, a share of its radius. */
export function discTexture(core: number): Texture {
  const canvas = Object.assign(document.createElement("canvas"), { width: 64, height: 64 });
  const context = canvas.getContext("2d");
  if (context) {
    const fade = context.createRadialGradient(32, 32, 32 * core, 32, 32, 32);
    fade.addColorStop(0, "#ffffffff");
    fade.addColorStop(1, "#ffffff00");
    context.fillStyle = fade;
    context.fillRect(0, 0, 64, 64);
  }
  return new CanvasTexture(canvas);
}
