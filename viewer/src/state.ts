import type { MapObject } from "./data";

/** A value that the parts of the page share. */
export class Signal<Value> {
  private readonly watchers: ((value: Value) => void)[] = [];

  constructor(private current: Value) {}

  get value(): Value {
    return this.current;
  }

  set(value: Value): void {
    if (value === this.current) return;
    this.current = value;
    for (const watcher of this.watchers) watcher(value);
  }

  /** Calls `watcher` now, and after each change. */
  watch(watcher: (value: Value) => void): void {
    this.watchers.push(watcher);
    watcher(this.current);
  }
}

export interface State {
  time: Signal<number>;
  selected: Signal<MapObject | undefined>;
  /** Asks the 3D view to bring an object close. A new wrapper asks again. */
  focus: Signal<{ object: MapObject } | undefined>;
}
