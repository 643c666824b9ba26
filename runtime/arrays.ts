import { publishSplice } from "./publish.ts";
import { apply, describe, is, isObject, toIndex, type Method, type Site } from "./values.ts";

const { min, max, trunc } = Math;

/** Beyond this many places, visit the keys that exist: the range may be nearly all holes. */
const MAX_SCAN = 2 ** 22;

type Visit = (item: PropertyDescriptor, index: number) => void;

/** Visits the items that exist in a range. It runs no getter, iterator or constructor of the program. */
export function forEachItem(array: unknown[], start: number, end: number, visit: Visit): void {
  const step = (index: PropertyKey) => {
    const item = typeof index === "number" && index >= start && index < end && describe(array, index);
    if (item) visit(item, index);
  };
  if (end - start > MAX_SCAN) for (const key of Reflect.ownKeys(array)) step(toIndex(key));
  else for (let index = start; index < end; index++) step(index);
}

function put(items: unknown[], index: number, value: unknown): void {
  // A program may have put a setter for this index on `Array.prototype`.
  if (index in items)
    Reflect.defineProperty(items, index, { value, writable: true, enumerable: true, configurable: true });
  else items[index] = value;
}

/** A copy of a range, holes included. */
function slice(array: unknown[], start: number, end: number): unknown[] {
  if (end <= start) return [];
  const items = Array<unknown>(end - start);
  forEachItem(array, start, end, (item, index) => put(items, index - start, item.value));
  return items;
}

function isSameItem(a: unknown[], indexA: number, b: unknown[], indexB: number): boolean {
  const first = describe(a, indexA);
  const second = describe(b, indexB);
  return !first === !second && is(first?.value, second?.value);
}

/** Reports the difference between `removed` and what stands in its place, without the ends that are unchanged. */
function reportDifference(array: unknown[], start: number, removed: unknown[], oldLength: number, site: Site): void {
  const added = slice(array, start, start + removed.length + array.length - oldLength);
  const shortest = min(added.length, removed.length, MAX_SCAN);
  let head = 0;
  let tail = 0;
  while (head < shortest && isSameItem(added, head, removed, head)) head++;
  while (head + tail < shortest && isSameItem(added, added.length - 1 - tail, removed, removed.length - 1 - tail))
    tail++;
  if (head + tail === max(added.length, removed.length)) return;
  const trim = (items: unknown[]) => (head + tail ? slice(items, head, items.length - tail) : items);
  publishSplice(array, start + head, trim(added), trim(removed), site);
}

/** For `a.length = n`. Converting an object would run its code once more, so then any item may go. */
export function beginResize(array: unknown[], site: Site, length: unknown): (() => void) | undefined {
  const oldLength = array.length;
  const start = typeof length === "number" ? min(length >>> 0, oldLength) : 0;
  const removed = slice(array, start, oldLength);
  const finish = () => reportDifference(array, start, removed, oldLength, site);
  let isBlocked = false;
  if (length === start) forEachItem(array, start, oldLength, (item) => (isBlocked ||= !item.configurable));
  if (!isBlocked) return finish;
  // The store will cut up to an item that cannot be deleted and then throw, past `emit`. So make that cut now.
  Reflect.set(array, "length", length);
  finish();
  return undefined;
}

/**
 * The items from `start` on, as they were before a method threw while moving those after `removed` by `growth`.
 * The method stopped at the first read-only item in its way, so the old order follows from the new one.
 */
function beforeFailedMove(array: unknown[], start: number, removed: unknown[], growth: number, oldLength: number) {
  const end = start + removed.length;
  const isLocked = (index: number, flag: "writable" | "configurable") => describe(array, index)?.[flag] === false;
  let stop = growth < 0 ? start : oldLength + growth - 1;
  let hasMoved = array.length !== oldLength;
  if (growth < 0) {
    while (stop < oldLength + growth && !isLocked(stop, "writable")) stop++;
    hasMoved = stop < oldLength + growth || !describe(array, "length")!.writable;
    for (let index = stop; index < oldLength; index++) hasMoved ||= isLocked(index, "configurable");
  } else while (stop >= end + growth && !isLocked(stop, "writable")) stop--;
  const items = slice(removed, 0, oldLength - start);
  for (let index = end; index < oldLength; index++) {
    const wasMoved = hasMoved && (growth < 0 ? index + growth < stop : index + growth > stop);
    const item = describe(array, wasMoved ? index + growth : index);
    if (item) put(items, index - start, item.value);
  }
  return items;
}

/** Calls a native array mutator and reports one splice. Only the range that the call can replace is copied. */
export function mutateArray(name: string, method: Method, array: unknown[], args: unknown[], site: Site): unknown {
  const { length } = array;
  const count = args.length;
  let isExact = true;
  const integer = (place: number, fallback: number) => {
    const argument = place < count ? args[place] : undefined;
    if (isObject(argument) || /^[bs][iy]/.test(typeof argument)) return +(isExact = false);
    return argument === undefined ? fallback : trunc(argument as number) || 0;
  };
  const position = (place: number, fallback: number) => {
    const index = integer(place, fallback);
    return index < 0 ? max(length + index, 0) : min(index, length);
  };

  let start = 0;
  let end = length;
  let added: unknown[] | undefined;
  if (name === "push" || name === "unshift") {
    start = end = name === "push" ? length : 0;
    added = args;
  } else if (name === "pop" || name === "shift") {
    start = name === "pop" ? max(length - 1, 0) : 0;
    end = min(start + 1, length);
    added = [];
  } else if (name === "splice") {
    start = position(0, 0);
    if (count !== 1) end = min(start + max(integer(1, 0), 0), length);
    added = slice(args, 2, count);
  } else if (name === "fill") {
    start = position(1, 0);
    end = max(position(2, length), start);
  } else if (name === "copyWithin") {
    start = position(0, 0);
    end = min(start + max(position(2, length) - position(1, 0), 0), length);
  }
  // Only the method may convert an object argument, so the range is unknown.
  if (!isExact) {
    start = 0;
    end = length;
    added = undefined;
  }

  const removed = slice(array, start, end);
  const growth = added ? added.length - removed.length : 0;
  let result;
  try {
    result = apply(method, array, args);
  } catch (error) {
    reportDifference(
      array,
      start,
      growth ? beforeFailedMove(array, start, removed, growth, length) : removed,
      length,
      site,
    );
    throw error;
  }
  if (growth) publishSplice(array, start, added!, removed, site);
  else reportDifference(array, start, removed, length, site);
  return result;
}
