// The camera's view at the slider's time.

import type { Report, Thumbnail } from "./data";
import { byId, keepPainted, toggle } from "./dom";
import { clock } from "./format";
import { boxArea, drawBox, drawKeypoints, drawMapped, drawTrails } from "./overlays";
import { Signal, type State } from "./state";
import { thumbnailFinder } from "./timing";

async function decode({ jpeg }: Thumbnail): Promise<ImageBitmap | undefined> {
  if (jpeg.length === 0) return undefined;
  return createImageBitmap(new Blob([jpeg], { type: "image/jpeg" })).catch(() => undefined);
}

class FrameView {
  private readonly canvas = byId<HTMLCanvasElement>("frame");
  private readonly repaint = keepPainted(this.canvas, (...area) => this.paint(...area));
  private readonly overlays = {
    Tracks: new Signal(true),
    Boxes: new Signal(true),
    Keypoints: new Signal(true),
    Map: new Signal(true),
  };
  private wanted?: Thumbnail;
  private shown?: Thumbnail;
  private image?: ImageBitmap;
  private decoding = false;
  private pixelFromCanvas = new DOMMatrix();

  constructor(
    private readonly report: Report,
    private readonly state: State,
  ) {
    this.canvas.style.aspectRatio = `${report.camera.width} / ${report.camera.height}`;
    document.body.classList.toggle("panoramic", report.camera.width > 2.2 * report.camera.height);
    this.canvas.addEventListener("click", (event) => this.selectAt(event));
    state.selected.watch(this.repaint);
    const detections = report.thumbnails.flatMap((thumbnail) => thumbnail.detections);
    const present = {
      Tracks: report.thumbnails.some(({ trails }) => trails.length > 0),
      Boxes: detections.length > 0,
      Keypoints: detections.some(({ numbers }) => numbers.length > 5),
      Map: detections.some(({ mapped }) => mapped),
    };
    for (const name of ["Tracks", "Boxes", "Keypoints", "Map"] as const) {
      if (present[name]) byId("overlays").append(toggle(this.overlays[name], name));
      this.overlays[name].watch(this.repaint);
    }
  }

  /** Decodes one image at a time, and skips those that a fast scrub has left behind. */
  async show(thumbnail: Thumbnail | undefined): Promise<void> {
    this.wanted = thumbnail;
    if (this.decoding) return;
    this.decoding = true;
    while (this.wanted && this.wanted !== this.shown) {
      const next = this.wanted;
      const image = await decode(next);
      this.image?.close();
      [this.shown, this.image] = [next, image];
      byId("frame-caption").textContent = `Frame ${clock(next.time)}`;
      this.repaint();
    }
    this.decoding = false;
  }

  private paint(context: CanvasRenderingContext2D, width: number, height: number): void {
    if (!this.shown) return;
    const { camera } = this.report;
    const unit = Math.max(camera.width / width, camera.height / height);
    context.translate((width - camera.width / unit) / 2, (height - camera.height / unit) / 2);
    context.scale(1 / unit, 1 / unit);
    context.beginPath();
    context.rect(0, 0, camera.width, camera.height);
    context.clip();
    context.imageSmoothingQuality = "high";
    if (this.image) context.drawImage(this.image, 0, 0, camera.width, camera.height);
    context.translate(0.5, 0.5); // Pixel (0, 0) is the centre of the first pixel.
    this.pixelFromCanvas = context.getTransform().inverse();

    const { overlays } = this;
    if (overlays.Tracks.value) drawTrails(context, this.shown.trails, unit);
    for (const detection of this.shown.detections) {
      const selected = detection.mapped?.id === this.state.selected.value?.id;
      if (overlays.Map.value) drawMapped(context, detection, unit, selected);
      if (overlays.Boxes.value) drawBox(context, detection, unit);
      if (overlays.Keypoints.value) drawKeypoints(context, detection, unit);
    }
  }

  private selectAt({ offsetX, offsetY }: MouseEvent): void {
    const onCanvas = { x: offsetX * devicePixelRatio, y: offsetY * devicePixelRatio };
    const { x, y } = this.pixelFromCanvas.transformPoint(onCanvas);
    const [smallest] = (this.shown?.detections ?? [])
      .filter(({ mapped, numbers: box }) => mapped && box[0] <= x && box[1] <= y && x <= box[2] && y <= box[3])
      .sort((a, b) => boxArea(a) - boxArea(b));
    this.state.selected.set(this.report.objects.find(({ id }) => id === smallest?.mapped?.id));
  }
}

export function showFrames(report: Report, state: State): void {
  const view = new FrameView(report, state);
  const thumbnailAt = thumbnailFinder(report);
  state.time.watch((time) => void view.show(thumbnailAt(time)));
}
