import { DoubleSide, Group, type LineSegments, Matrix4, Mesh, MeshBasicMaterial, PlaneGeometry, Vector3 } from "three";
import type { MapObject, Report } from "../data";
import { COLOURS } from "../theme";
import { poseAt, thumbnailFinder } from "../timing";
import { centreOf, geometryOf, hairlines, poseMatrix, wideLines } from "./shapes";

export function cameraPoseAt({ trajectory, camera }: Report, time: number): Matrix4 {
  const { position, orientation } = poseAt(trajectory, time);
  return new Matrix4().compose(position, orientation, new Vector3(1, 1, 1)).multiply(poseMatrix(camera.imuFromCamera));
}

function frustum({ width, height, focalLength }: Report["camera"]): Group {
  const x = Math.min(1.2, width / focalLength[0] / 2);
  const y = (x * height) / width;
  const corners = [[-x, -y, 1], [x, -y, 1], [x, y, 1], [-x, y, 1]];
  const ends = corners.flatMap((corner, i) => [0, 0, 0, ...corner, ...corner, ...corners[(i + 1) % 4]]);
  const glass = new MeshBasicMaterial({ color: COLOURS.estimate, opacity: 0.3, transparent: true, side: DoubleSide });
  const pane = new Mesh(new PlaneGeometry(2 * x, 2 * y).translate(0, 0, 1), glass);
  return new Group().add(wideLines(ends, { color: COLOURS.truth, linewidth: 1.5 }), pane);
}

/** The camera at the slider's time, with a ray to each object that it sees. */
export class SensorLayer extends Group {
  private readonly frustum: Group;
  private readonly rays: LineSegments = hairlines([], COLOURS.estimate, 0.4);
  private readonly objectsById: Map<string, MapObject>;
  private readonly thumbnailAt: ReturnType<typeof thumbnailFinder>;

  constructor(private readonly report: Report) {
    super();
    this.frustum = frustum(report.camera);
    this.objectsById = new Map(report.objects.map((object) => [object.id, object]));
    this.thumbnailAt = thumbnailFinder(report);
    this.add(this.frustum, this.rays);
  }

  setTime(time: number): void {
    const { position, quaternion } = this.frustum;
    cameraPoseAt(this.report, time).decompose(position, quaternion, new Vector3());
    const thumbnail = this.thumbnailAt(time);
    const detections = thumbnail && Math.abs(thumbnail.time - time) < 1 ? thumbnail.detections : [];
    const ends = detections.flatMap(({ mapped }) => {
      const object = mapped && this.objectsById.get(mapped.id);
      return object ? [...position.toArray(), ...centreOf(object).toArray()] : [];
    });
    this.rays.geometry.dispose();
    this.rays.geometry = geometryOf(ends);
  }

  /** Keeps about the same size on the screen. */
  setViewSpan(span: number): void {
    this.frustum.scale.setScalar(0.028 * span);
  }
}
