// Reports an array's mutators, and writes to its `length`, as splices.
import { isSameItem, publishSplice } from "../delivery/publish.ts";
import { forEachItem, MAX_SCAN, putItem, sliceItems } from "../state/array-items.ts";
import { apply, descriptorOf, type Method, type Site } from "../state/values.ts";
import { planSplice } from "./splice-plan.ts";

const { min, max } = Math;

/**
 * Reports one splice, given the items that were at `start` before the change. Equal items at both ends are left out:
 * from `[1, 2, 3]` to `[1, 9, 3]`, the record says that 9 replaced 2. `length` is the array's new length.
 */
function reportDifference(
  array: unknown[],
  length: number,
  start: number,
  removed: unknown[],
  oldLength: number,
  site: Site,
): void {
  const added = sliceItems(array, start, start + removed.length + length - oldLength);
  const shortest = min(added.length, removed.length, MAX_SCAN);
  let head = 0;
  let tail = 0;
  const fromEnd = (items: unknown[]) => descriptorOf(items, items.length - 1 - tail);
  while (head < shortest && isSameItem(descriptorOf(added, head), descriptorOf(removed, head))) head++;
  while (head + tail < shortest && isSameItem(fromEnd(added), fromEnd(removed))) tail++;
  if (head + tail === max(added.length, removed.length)) return;
  const trim = (items: unknown[]) => (head + tail ? sliceItems(items, head, items.length - tail) : items);
  publishSplice(array, length, start + head, trim(added), trim(removed), site);
}

/** For `a.length = n`. If `n` is no number, converting it could run its `valueOf` twice, so all items are copied. */
export function beginResize(array: unknown[], site: Site, length: unknown): (() => void) | undefined {
  const oldLength = array.length;
  const start = typeof length === "number" ? min(length >>> 0, oldLength) : 0;
  const removed = sliceItems(array, start, oldLength);
  const finish = () => reportDifference(array, array.length, start, removed, oldLength, site);
  let hasUndeletableItem = false;
  if (length === start) forEachItem(array, start, oldLength, (item) => (hasUndeletableItem ||= !item.configurable));
  if (!hasUndeletableItem) return finish;
  // The store will cut up to an item that cannot be deleted and then throw, so `emit` will never run.
  // Make the same cut now, and report it. The store still throws.
  Reflect.set(array, "length", length);
  finish();
  return undefined;
}

/**
 * `shift`, `unshift` and `splice` move the later items one by one, and throw half way if they meet a read-only one. We
 * copied only `removed` beforehand, so this works out the other old items from where the method must have stopped. It
 * returns the old items from `start` on. `growth` is how far the items were to move: -1 for `shift`.
 */
function itemsBeforeFailedMove(array: unknown[], start: number, removed: unknown[], growth: number, oldLength: number) {
  const end = start + removed.length;
  const isLocked = (index: number, flag: "writable" | "configurable") => descriptorOf(array, index)?.[flag] === false;
  let stop = growth < 0 ? start : oldLength + growth - 1;
  let hasMoved = array.length !== oldLength;
  if (growth < 0) {
    while (stop < oldLength + growth && !isLocked(stop, "writable")) stop++;
    hasMoved = stop < oldLength + growth || !descriptorOf(array, "length")!.writable;
    for (let index = stop; index < oldLength; index++) hasMoved ||= isLocked(index, "configurable");
  } else while (stop >= end + growth && !isLocked(stop, "writable")) stop--;
  const items = sliceItems(removed, 0, oldLength - start);
  for (let index = end; index < oldLength; index++) {
    const wasMoved = hasMoved && (growth < 0 ? index + growth < stop : index + growth > stop);
    const item = descriptorOf(array, wasMoved ? index + growth : index);
    if (item) putItem(items, index - start, item.value);
  }
  return items;
}

/** Calls a native array mutator and reports one splice. Only the range that the call can replace is copied. */
export function mutateArray(name: string, method: Method, array: unknown[], args: unknown[], site: Site): unknown {
  const { length } = array;
  const { start, end, added } = planSplice(name, length, args);
  const removed = sliceItems(array, start, end);
  const growth = added ? added.length - removed.length : 0;
  let result;
  try {
    result = apply(method, array, args);
  } catch (error) {
    const before = growth ? itemsBeforeFailedMove(array, start, removed, growth, length) : removed;
    reportDifference(array, array.length, start, before, length, site);
    throw error;
  }
  if (growth) publishSplice(array, length + growth, start, added!, removed, site);
  else reportDifference(array, array.length, start, removed, length, site);
  return result;
}
