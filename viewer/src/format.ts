import type { MapObject } from "./data";

/** About three significant digits, without an exponent. */
export function rounded(value: number): string {
  if (!Number.isFinite(value)) return "–";
  if (value === 0) return "0";
  const decimals = Math.min(4, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(value)))));
  return value.toFixed(decimals);
}

export const whole = (value: number) => Math.round(value).toLocaleString("en");
export const counted = (count: number, noun: string) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
export const degrees = (radians: number) => (radians * 180) / Math.PI;
export const metres = (values: number[], separator: string) => values.map((value) => value.toFixed(2)).join(separator);
export const sizeText = (object: MapObject) => `${metres(object.size, " × ")} m`;

/** Minutes and seconds, such as 1:07.5. */
export function clock(seconds: number): string {
  const tenths = Math.round(10 * Math.max(seconds, 0));
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}
