// The 3D view. It draws only when something has changed.

import { Vector2, Vector3, WebGLRenderer } from "three";
import type { MapObject, Report } from "../data";
import { byId, choices, element } from "../dom";
import { sizeText } from "../format";
import { objectName } from "../panels/objects";
import { Signal, type State } from "../state";
import { MapScene } from "./content";
import { onCanvas, pickObject } from "./picking";
import { centreOf } from "./shapes";
import { type ViewMode, Viewpoint } from "./viewpoint";

const CLICK_PIXELS = 4;

class Stage {
  private readonly viewpoint: Viewpoint;
  private readonly scene: MapScene;
  private readonly size = new Vector2();
  private readonly hovered = new Signal<MapObject | undefined>(undefined);
  private requested = false;

  constructor(
    private readonly renderer: WebGLRenderer,
    report: Report,
    private readonly state: State,
  ) {
    const canvas = renderer.domElement;
    this.viewpoint = new Viewpoint(report, canvas);
    this.scene = new MapScene(report, this.viewpoint, () => this.request());
    this.viewpoint.controls.addEventListener("change", () => this.request());
    canvas.addEventListener("webglcontextrestored", () => this.request());
    this.resize();
    new ResizeObserver(() => this.resize()).observe(canvas);

    state.time.watch((time) => {
      this.scene.setTime(time);
      this.viewpoint.setTime(time);
      this.request();
    });
    state.selected.watch((object) => {
      this.scene.setSelected(object);
      this.request();
    });
    state.focus.watch((focus) => focus && this.viewpoint.approach(focus.object));
    this.hovered.watch((object) => {
      canvas.classList.toggle("pointing", object !== undefined);
      this.placeTag();
    });
    this.addCameraButtons();
    this.listenToPointer(canvas);
  }

  private addCameraButtons(): void {
    const mode = new Signal<ViewMode>("Orbit");
    const cameras = byId("cameras");
    cameras.append(...choices<ViewMode>(["Orbit", "Top", "Follow"], mode));
    cameras.addEventListener("click", () => this.viewpoint.setMode(mode.value)); // The same one again resets the view.
    this.viewpoint.setMode(mode.value);
  }

  private listenToPointer(canvas: HTMLCanvasElement): void {
    const pixelOf = (event: MouseEvent) => new Vector2(event.offsetX, event.offsetY);
    const pick = (event: MouseEvent) =>
      pickObject(this.scene.visibleObjects, pixelOf(event), this.viewpoint.camera, this.size);
    let pressedAt = new Vector2();
    canvas.addEventListener("pointerdown", (event) => (pressedAt = pixelOf(event)));
    canvas.addEventListener("click", (event) => {
      if (pixelOf(event).distanceTo(pressedAt) < CLICK_PIXELS) this.state.selected.set(pick(event));
    });
    canvas.addEventListener("dblclick", (event) => {
      const object = pick(event);
      if (object) this.state.focus.set({ object });
    });
    canvas.addEventListener("pointermove", (event) => this.hovered.set(event.buttons ? undefined : pick(event)));
    canvas.addEventListener("pointerleave", () => this.hovered.set(undefined));
    addEventListener("keydown", ({ key }) => key === "Escape" && this.state.selected.set(undefined));
  }

  private resize(): void {
    const { clientWidth, clientHeight } = this.renderer.domElement;
    this.size.set(Math.max(1, clientWidth), Math.max(1, clientHeight));
    this.renderer.setPixelRatio(Math.min(2, devicePixelRatio));
    this.renderer.setSize(this.size.x, this.size.y, false);
    this.viewpoint.camera.aspect = this.size.x / this.size.y;
    this.request();
  }

  private request(): void {
    if (this.requested) return;
    this.requested = true;
    requestAnimationFrame(() => {
      this.requested = false;
      this.viewpoint.updateLens();
      const cell = this.scene.adaptToView();
      this.renderer.render(this.scene, this.viewpoint.camera);
      byId("grid-size").textContent = `Grid ${Number(cell.toPrecision(1))} m`;
      this.placeTag();
    });
  }

  private placeTag(): void {
    const tag = byId("tag");
    const object = this.hovered.value ?? this.state.selected.value;
    const top = object && centreOf(object).add(new Vector3(0, 0, object.size[2] / 2));
    const pixel = top && onCanvas(top, this.viewpoint.camera, this.size);
    tag.hidden = !pixel;
    if (!object || !pixel) return;
    tag.replaceChildren(element("b", "", ...objectName(object)), sizeText(object));
    tag.style.transform = `translate(${Math.round(pixel.x)}px, ${Math.round(pixel.y) - 44}px) translateX(-50%)`;
  }
}

function showNote(text: string): void {
  Object.assign(byId("stage-note"), { textContent: text, hidden: false });
  byId("cameras").hidden = true;
}

export function showScene(report: Report, state: State): Stage | undefined {
  const canvas = byId<HTMLCanvasElement>("scene");
  const context = canvas.getContext("webgl2", { antialias: true });
  if (report.trajectory.times.length === 0) showNote("No pose could be estimated. The warnings above say why.");
  else if (!context) showNote("The 3D view needs WebGL 2, which this browser has turned off.");
  else return new Stage(new WebGLRenderer({ canvas, context }), report, state);
}
