// Low-polygon stand-ins for the built-in classes. Each is stretched to its object's estimated box.

import {
  BoxGeometry,
  BufferAttribute,
  type BufferGeometry,
  CylinderGeometry,
  IcosahedronGeometry,
  Quaternion,
  TorusGeometry,
  Vector3,
} from "three";
import { ConvexGeometry } from "three/addons/geometries/ConvexGeometry.js";
import { mergeGeometries } from "three/addons/utils/BufferGeometryUtils.js";
import type { Triple } from "../data";

/** A shape, and the factor on its class's colour. */
type Part = [BufferGeometry, number];

const DARK = 0.07;
const LIGHT = 2.6;
const SIDES = [-1, 1];

const block = (size: Triple, centre: Triple) => new BoxGeometry(...size).translate(...centre);
const hull = (leftHalf: Triple[]) =>
  new ConvexGeometry(leftHalf.flatMap(([x, y, z]) => SIDES.map((side) => new Vector3(x, side * y, z))));

function rod(from: Triple, to: Triple, radius: number): BufferGeometry {
  const along = new Vector3(...to).sub(new Vector3(...from));
  return new CylinderGeometry(radius, radius, along.length(), 4, 1, true)
    .translate(0, along.length() / 2, 0)
    .applyQuaternion(new Quaternion().setFromUnitVectors(new Vector3(0, 1, 0), along.normalize()))
    .translate(...from);
}

const car = (): Part[] => [
  [hull([[1.95, 0.6, 0.3], [1.93, 0.6, 0.7], [1.65, 0.78, 0.24], [1.6, 0.76, 0.82], [0.9, 0.78, 0.94],
    [-1.8, 0.78, 0.96], [-1.95, 0.68, 0.88], [-1.95, 0.7, 0.32], [-1.7, 0.78, 0.24]]), 1],
  [hull([[0.95, 0.72, 0.92], [0.25, 0.6, 1.44], [-1.25, 0.6, 1.44], [-1.78, 0.72, 0.94]]), 0.14],
  [hull([[0.28, 0.61, 1.43], [0.15, 0.55, 1.5], [-1.15, 0.55, 1.5], [-1.28, 0.61, 1.43]]), 1],
  ...SIDES.flatMap((side): Part[] => [
    [new CylinderGeometry(0.33, 0.33, 0.22, 10).translate(1.25, 0.7 * side, 0.33), DARK],
    [new CylinderGeometry(0.33, 0.33, 0.22, 10).translate(-1.25, 0.7 * side, 0.33), DARK],
    [block([0.06, 0.28, 0.12], [1.93, 0.43 * side, 0.62]), 3 * LIGHT],
  ]),
];

const door = (): Part[] => [
  [block([0.08, 0.9, 2.05], [0, 0, 1.025]), 0.7],
  [block([0.2, 1.1, 0.1], [0, 0, 2.1]), 1.1],
  [block([0.18, 0.14, 0.05], [0, 0.32, 1]), LIGHT],
  ...SIDES.map((side): Part => [block([0.2, 0.1, 2.05], [0, 0.5 * side, 1.025]), 1.1]),
];

const barrier = (): Part[] => [
  [hull(SIDES.flatMap((x): Triple[] => [[x, 0.3, 0], [x, 0.3, 0.1], [x, 0.14, 0.32]])), 0.8],
  [hull(SIDES.flatMap((x): Triple[] => [[x, 0.14, 0.32], [x, 0.08, 0.9]])), 1],
];

const chair = (): Part[] => [
  [block([0.5, 0.48, 0.05], [0.01, 0, 0.45]), 1],
  [block([0.04, 0.48, 0.28], [-0.24, 0, 0.76]), 1],
  ...SIDES.flatMap((side): Part[] => [
    [block([0.04, 0.04, 0.43], [0.23, 0.21 * side, 0.215]), 0.55],
    [block([0.04, 0.04, 0.62], [-0.24, 0.21 * side, 0.31]), 0.55],
  ]),
];

const monitor = (): Part[] => [
  [block([0.03, 0.56, 0.34], [0.02, 0, 0.29]), 1],
  [block([0.01, 0.51, 0.29], [0.036, 0, 0.29]), 0.14],
  [block([0.03, 0.06, 0.26], [-0.01, 0, 0.14]), 0.55],
  [block([0.2, 0.24, 0.02], [0, 0, 0.01]), 0.55],
];

function bicycle(): Part[] {
  const [rear, front, crank, saddle, stem]: Triple[] =
    [[-0.535, 0, 0.34], [0.535, 0, 0.34], [-0.1, 0, 0.29], [-0.28, 0, 0.88], [0.35, 0, 0.9]];
  const tubes = [[rear, crank], [rear, saddle], [crank, saddle], [crank, stem], [saddle, stem], [front, stem]];
  const wheel = (hub: Triple) => new TorusGeometry(0.32, 0.025, 4, 16).rotateX(Math.PI / 2).translate(...hub);
  return [
    ...[rear, front].map((hub): Part => [wheel(hub), 0.6]),
    ...tubes.map(([from, to]): Part => [rod(from, to, 0.025), 1]),
    [rod(stem, [0.34, 0, 1.03], 0.02), 1],
    [rod([0.34, -0.275, 1.03], [0.34, 0.275, 1.03], 0.02), 1],
    [block([0.24, 0.12, 0.05], [-0.3, 0, 0.93]), 1],
  ];
}

const ellipsoid = (): Part[] => [[new IcosahedronGeometry(1, 2), 0.9]];
const SYMBOLS = new Map(Object.entries({ car, door, barrier, chair, monitor, bicycle }));

/** Fills the cube from -0.5 to 0.5. A class without a symbol gets the ellipsoid in that cube. */
export function symbolOf(className: string): BufferGeometry {
  const parts = (SYMBOLS.get(className) ?? ellipsoid)().map(([shape, shade]) => {
    const part = (shape.index ? shape.toNonIndexed() : shape).deleteAttribute("uv");
    const shades = new Float32Array(3 * part.getAttribute("position").count).fill(shade);
    return part.setAttribute("color", new BufferAttribute(shades, 3));
  });
  const symbol = mergeGeometries(parts).center();
  const size = symbol.boundingBox?.getSize(new Vector3()) ?? new Vector3(1, 1, 1);
  return symbol.scale(1 / size.x, 1 / size.y, 1 / size.z);
}
