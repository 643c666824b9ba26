// Reads and copies the items of an array without running any of the program's code.
import { defineValue, descriptorOf, isView, toIndex } from "./values.ts";

/** In a range longer than this, visit only the keys that exist: the range may be nearly all holes. */
export const MAX_SCAN = 2 ** 22;

type Visit = (item: PropertyDescriptor, index: number) => void;

/** Visits the items that exist in a range. It runs no getter, iterator or constructor of the program. */
export function forEachItem(array: unknown[], start: number, end: number, visit: Visit): void {
  const step = (index: PropertyKey) => {
    const item = typeof index === "number" && index >= start && index < end && descriptorOf(array, index);
    if (item) visit(item, index);
  };
  if (end - start > MAX_SCAN) for (const key of Reflect.ownKeys(array)) step(toIndex(key));
  else for (let index = start; index < end; index++) step(index);
}

export function putItem(items: unknown[], index: number, value: unknown): void {
  // A program may have put a setter for this index on `Array.prototype`. Defining the item does not run it.
  if (index in items) defineValue(items, index, value);
  else items[index] = value;
}

/** A copy of a range, holes included. */
export function sliceItems(array: unknown[], start: number, end: number): unknown[] {
  if (end <= start) return [];
  const items = Array<unknown>(end - start);
  // A typed array has no holes and no getters, so its items can be read directly. That is fifty times as fast.
  if (isView(array)) for (let index = start; index < end; index++) items[index - start] = array[index];
  else forEachItem(array, start, end, (item, index) => putItem(items, index - start, item.value));
  return items;
}
