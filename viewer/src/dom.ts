// Strings given to these helpers become text nodes, never markup.

import type { Signal } from "./state";

export type Content = Node | string;

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, className: string, ...content: Content[]) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...content);
  return made;
}

/** Someone's text, kept from turning the direction of what surrounds it. */
export const isolated = (text: string) => element("bdi", "", text);
export const small = (text: string) => element("small", "", text);

export function swatch(colour: string, shape: "dot" | "stroke" | "" = "dot"): HTMLElement {
  const made = element("i", shape);
  made.style.background = colour;
  return made;
}

export function meter(share: number, colour: string): HTMLElement {
  const filling = swatch(colour, "");
  filling.style.width = `${100 * share}%`;
  return element("span", "meter", filling);
}

export function button(className: string, action: () => void, ...content: Content[]): HTMLButtonElement {
  const made = element("button", className, ...content);
  made.addEventListener("click", action);
  return made;
}

export function toggle(on: Signal<boolean>, ...content: Content[]): HTMLButtonElement {
  const made = button("", () => on.set(!on.value), ...content);
  on.watch((pressed) => made.setAttribute("aria-pressed", String(pressed)));
  return made;
}

/** One button for each name; the chosen one is pressed. */
export function choices<Name extends string>(names: Name[], chosen: Signal<Name>): HTMLButtonElement[] {
  return names.map((name) => {
    const made = button("", () => chosen.set(name), name);
    chosen.watch((current) => made.setAttribute("aria-pressed", String(current === name)));
    return made;
  });
}

export type Fact = [name: Content, ...value: Content[]];

export function facts(rows: Fact[]): HTMLElement {
  const list = element("dl", "facts");
  for (const [name, ...value] of rows) list.append(element("dt", "", name), element("dd", "", ...value));
  return list;
}

/** Nothing if there are no rows. */
export function section(title: string, rows: Fact[]): HTMLElement[] {
  return rows.length > 0 ? [element("h2", "", title), facts(rows)] : [];
}

export type Painter = (context: CanvasRenderingContext2D, width: number, height: number) => void;

/** Paints in CSS pixels, now and whenever the canvas changes its size. Returns a function that paints again. */
export function keepPainted(canvas: HTMLCanvasElement, paint: Painter): () => void {
  let width = 0;
  let height = 0;
  const repaint = () => {
    const context = canvas.getContext("2d");
    if (!context || width === 0) return;
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    paint(context, width, height);
  };
  new ResizeObserver(([{ contentRect }]) => {
    ({ width, height } = contentRect);
    repaint();
  }).observe(canvas);
  return repaint;
}
