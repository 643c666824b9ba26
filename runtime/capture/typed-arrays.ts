import { publish, record } from "../delivery/publish.ts";
import { sliceItems } from "../state/array-items.ts";
import { typedLength, typedProperty } from "../state/natives.ts";
import type { Change } from "../state/types.ts";
import { apply, attempt, is, isArray, isProxy, isView, type Method, type Site } from "../state/values.ts";
import { planSplice, type SplicePlan } from "./splice-plan.ts";

/** How many items `set` will copy, if that can be told without running code. */
function sourceLength(source: unknown): number | undefined {
  if (isProxy(source)) return undefined;
  return isView(source) ? attempt(typedLength, source) : isArray(source) ? source.length : undefined;
}

export function planTypedSplice(name: string, length: number, args: unknown[]): SplicePlan {
  if (name !== "set") return planSplice(name, length, args);
  const offset = args[1] ?? 0;
  if (typeof offset !== "number" || offset < 0) return { start: 0, end: length };
  const start = Math.min(Math.trunc(offset) || 0, length);
  return { start, end: Math.min(start + (sourceLength(args[0]) ?? length), length) };
}

/** Putting more items than this into a plain array takes long: for a 1080p frame, a hundred times as long as a copy. */
const MAX_EAGER_ITEMS = 65_536;

/** A copy of a range. A long one is a typed array, made without running the constructor of a subclass. */
function copyItems(view: unknown[], start: number, end: number): unknown[] {
  if (end - start <= MAX_EAGER_ITEMS || end > typedLength(view)) return sliceItems(view, start, end);
  const Type = globalThis[typedProperty(view, Symbol.toStringTag) as "Int8Array"];
  const offset = (typedProperty(view, "byteOffset") as number) + start * Type.BYTES_PER_ELEMENT;
  return new Type(typedProperty(view, "buffer") as ArrayBuffer, offset, end - start).slice() as never;
}

/**
 * A record's items are a plain array. Converting a long typed array is slow, so that waits until a listener reads it.
 */
function setItems(change: Change, name: "value" | "oldValue", items: unknown[]): void {
  const get = () => (isView(items) ? (items = sliceItems(items, 0, items.length)) : items);
  Object.defineProperty(change, name, isView(items) ? { get } : { value: items });
}

/** Calls a typed array's mutator, and reports one splice that keeps the length. */
export function mutateTypedArray(name: string, method: Method, view: unknown[], args: unknown[], site: Site): unknown {
  const { start, end } = planTypedSplice(name, attempt(typedLength, view) ?? 0, args);
  const removed = copyItems(view, start, end);
  try {
    return apply(method, view, args);
  } finally {
    let [first, last] = [start, end];
    while (first < last && is(view[first], removed[first - start])) first++;
    while (first < last && is(view[last - 1], removed[last - 1 - start])) last--;
    if (first < last) {
      const change = record("splice", view, first, undefined, undefined, site);
      setItems(change, "value", copyItems(view, first, last));
      setItems(
        change,
        "oldValue",
        last - first < removed.length ? copyItems(removed, first - start, last - start) : removed,
      );
      publish(change, first, true);
    }
  }
}
