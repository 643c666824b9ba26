// Takes back a splice of an array or a typed array.
import { publishSplice } from "../delivery/publish.ts";
import { forEachItem, sliceItems } from "../state/array-items.ts";
import { typedLength } from "../state/natives.ts";
import { apply, defineValue, descriptorOf, getPrototypeOf, is, isView } from "../state/values.ts";

/** A longer list of arguments could overflow the stack. */
export const MAX_ARGUMENTS = 4096;

const lengthOf = (array: unknown[]): number => (isView(array) ? typedLength(array) : array.length);

/** Whether the array has these items at `start`. A hole counts as `undefined`. */
export function hasItemsAt(array: unknown[], start: number, items: unknown[]): boolean {
  const present = sliceItems(array, start, start + items.length);
  let isSame = true;
  forEachItem(items, 0, items.length, ({ value }, index) => (isSame &&= is(value, present[index])));
  forEachItem(present, 0, items.length, ({ value }, index) => (isSame &&= is(value, items[index])));
  return isSame;
}

function isWritable(array: unknown[], start: number, end: number, growth: number): boolean {
  let isFree = !growth || (Object.isExtensible(array) && !!descriptorOf(array, "length")!.writable);
  forEachItem(array, start, end, (item) => (isFree &&= !!item.writable && (growth >= 0 || !!item.configurable)));
  return isFree;
}

/** Moves the items from `from` on by `growth` places. */
function moveTail(array: unknown[], from: number, growth: number): void {
  const { length } = array;
  // `splice` is much faster than `copyWithin`, but runs the constructor of a subclass.
  if (from < length && growth < MAX_ARGUMENTS && getPrototypeOf(array) === Array.prototype) {
    apply(Array.prototype.splice, array, growth < 0 ? [from + growth, -growth] : [from, 0, ...Array(growth)]);
    return;
  }
  if (growth > 0) array.length += growth;
  apply(Array.prototype.copyWithin, array, [from + growth, from, length]);
  array.length = length + growth;
}

/** Replaces `present`, the items at `start`, by `items` with their holes, and reports it. Returns whether it could. */
export function replaceItems(array: unknown[], start: number, present: unknown[], items: unknown[]): boolean {
  const growth = items.length - present.length;
  if (isView(array)) items.forEach((item, index) => (array[start + index] = item));
  else {
    if (!isWritable(array, start, start + present.length, growth)) return false;
    if (growth) moveTail(array, start + present.length, growth);
    forEachItem(
      array,
      start,
      start + items.length,
      (_, index) => Object.hasOwn(items, index - start) || delete array[index],
    );
    forEachItem(items, 0, items.length, ({ value }, offset) => {
      if (Object.hasOwn(array, start + offset)) array[start + offset] = value;
      else defineValue(array, start + offset, value);
    });
  }
  publishSplice(array, lengthOf(array), start, items, present, undefined);
  return true;
}
