import {
  type BufferGeometry,
  Color,
  Group,
  IcosahedronGeometry,
  InstancedMesh,
  type LineSegments,
  type Material,
  Matrix4,
  MeshBasicMaterial,
  MeshLambertMaterial,
  PlaneGeometry,
  Points,
  PointsMaterial,
} from "three";
import type { MapObject } from "../data";
import { countUpTo } from "../timing";
import { boxEdges, boxMatrix, discTexture, geometryOf, hairlines, VERTICES_PER_BOX } from "./shapes";
import { symbolOf } from "./symbols";

const ELLIPSOID_95 = 2.7955;
const SHADOW = discTexture(0.35);
const DOT = discTexture(0.8);

/** Takes the unit sphere to the region that holds the object's centre with 95 %, by the Cholesky factor. */
function uncertaintyMatrix({ covariance: c, pose: [x, y, z] }: MapObject): Matrix4 {
  const root = (value: number) => Math.sqrt(Math.max(value, 1e-12));
  const xx = root(c[0]);
  const [yx, zx] = [c[1] / xx, c[2] / xx];
  const yy = root(c[8] - yx * yx);
  const zy = (c[9] - zx * yx) / yy;
  const zz = root(c[16] - zx * zx - zy * zy);
  const factor = new Matrix4(xx, 0, 0, x, yx, yy, 0, y, zx, zy, zz, z, 0, 0, 0, 1);
  return factor.multiply(new Matrix4().makeScale(ELLIPSOID_95, ELLIPSOID_95, ELLIPSOID_95));
}

function shadowMatrix(object: MapObject): Matrix4 {
  const [length, width, height] = object.size;
  const spread = new Matrix4().makeScale(1.2 + (0.6 * height) / length, 1.2 + (0.6 * height) / width, 1);
  return boxMatrix(object).multiply(spread.setPosition(0, 0, -0.5));
}

/** The objects of one class, in a few draw calls however many they are. Those not yet seen are faint outlines. */
export class ClassLayer extends Group {
  readonly keypoints: Points;
  readonly uncertainty: InstancedMesh;
  private readonly solids: InstancedMesh[] = [];
  private readonly seenEdges: LineSegments;
  private readonly unseenEdges: LineSegments;
  private readonly firstSeen: number[];
  private readonly keypointCounts = [0];
  private readonly keypointSize: number;

  /** `objects` share a class, and are in the order in which they were first seen. */
  constructor(readonly objects: MapObject[]) {
    super();
    const [{ colour: color, className, size }] = objects;
    this.firstSeen = objects.map((object) => object.firstSeen);
    const overlay = { transparent: true, depthWrite: false };

    // A moving object has no one place, so it gets its box but no body.
    const ifStill = (place: typeof boxMatrix) => (object: MapObject) =>
      object.moving ? new Matrix4().makeScale(0, 0, 0) : place(object);
    const paint = new MeshLambertMaterial({ color, vertexColors: true, flatShading: true });
    const shade = new MeshBasicMaterial({ ...overlay, color: "#000", map: SHADOW, opacity: 0.55 });
    this.addSolids(symbolOf(className), paint, ifStill(boxMatrix));
    this.addSolids(new PlaneGeometry(), shade, ifStill(shadowMatrix)).renderOrder = -1;

    const pale = new Color(color).lerp(new Color("#fff"), 0.6);
    const haze = new MeshBasicMaterial({ ...overlay, color: pale, opacity: 0.22, depthTest: false });
    this.uncertainty = this.addSolids(new IcosahedronGeometry(1, 1), haze, uncertaintyMatrix);

    const edges = objects.flatMap(boxEdges);
    this.seenEdges = hairlines(edges, color, 0.6);
    this.unseenEdges = hairlines(edges, color, 0.2);

    objects.forEach(({ keypoints }, i) => this.keypointCounts.push(this.keypointCounts[i] + keypoints.length / 3));
    const dots = new PointsMaterial({ ...overlay, color: pale, map: DOT, depthTest: false });
    this.keypoints = new Points(geometryOf(objects.flatMap(({ keypoints }) => [...keypoints])), dots);
    this.keypointSize = 0.035 * (size[0] + size[1] + size[2]);
    this.add(this.seenEdges, this.unseenEdges, this.keypoints);
  }

  private addSolids(shape: BufferGeometry, material: Material, place: (object: MapObject) => Matrix4): InstancedMesh {
    const mesh = new InstancedMesh(shape, material, this.objects.length);
    this.objects.forEach((object, i) => mesh.setMatrixAt(i, place(object)));
    mesh.computeBoundingSphere();
    this.solids.push(mesh);
    this.add(mesh);
    return mesh;
  }

  /** three.js sizes points as if the field of view were 90 degrees. */
  setFieldOfView(degrees: number): void {
    (this.keypoints.material as PointsMaterial).size = (0.5 * this.keypointSize) / Math.tan((degrees * Math.PI) / 360);
  }

  setTime(time: number): void {
    const seen = countUpTo(this.firstSeen, time);
    for (const mesh of this.solids) mesh.count = seen;
    this.seenEdges.geometry.setDrawRange(0, seen * VERTICES_PER_BOX);
    this.unseenEdges.geometry.setDrawRange(seen * VERTICES_PER_BOX, Infinity);
    this.keypoints.geometry.setDrawRange(0, this.keypointCounts[seen]);
  }
}

export function classLayers(objects: MapObject[]): ClassLayer[] {
  const byClass = new Map<string, MapObject[]>(objects.map(({ className }) => [className, []]));
  for (const object of objects) byClass.get(object.className)?.push(object);
  return [...byClass.values()].sort((a, b) => b.length - a.length).map((members) => new ClassLayer(members));
}
