// Edits our copy of the JSON document, and outputs one operation for each edit. Whoever applies the operations in order
// has the same document as ours, so each operation is sure to apply.
import { defineValue, isArray, isObject } from "../state/values.ts";
import { diffArrays, type Hunk } from "./array-diff.ts";

/** One RFC 6902 operation. */
export type Operation = { op: "add" | "replace"; path: string; value: unknown } | { op: "remove"; path: string };

export type Json = Record<string | number, unknown>;

/** `undo` is the operation that takes `operation` back. */
export type Output = (operation: Operation, undo: Operation) => void;

/** An operation, and the one that takes it back. */
export type Step = Parameters<Output>;

/** Where a value is in the document. */
export interface JsonLocation {
  holder: Json;
  key: string | number;
  path: string;
}

export const childLocation = ({ holder, key, path }: JsonLocation, child: string | number): JsonLocation => ({
  holder: holder[key] as Json,
  key: child,
  path: `${path}/${`${child}`.replaceAll("~", "~0").replaceAll("/", "~1")}`,
});

/** About the bytes of an operation, besides its path and value. */
const OPERATION_SIZE = 36;
/**
 * A changed array can be sent whole, or as one operation for each item. The second shows which items changed, so for an
 * array edited in place we prefer it, even if it is up to this many bytes longer.
 */
const IN_PLACE_SLACK = 200;

/** The keys of a JSON Pointer (RFC 6901). */
export const keysOfPath = (path: string): string[] =>
  path
    .split("/")
    .slice(1)
    .map((segment) => segment.replaceAll("~1", "/").replaceAll("~0", "~"));

/** Makes one of our own operations in the document at `top`. */
export function applyToCopy(top: JsonLocation, operation: Operation): void {
  const { holder, key } = keysOfPath(operation.path).reduce<JsonLocation>(childLocation, top);
  if (operation.op === "remove") {
    if (isArray(holder)) holder.splice(+key, 1);
    else delete holder[key];
  } else if (operation.op === "add" && isArray(holder)) holder.splice(+key, 0, operation.value);
  else defineValue(holder, key, operation.value);
}

const toText = (value: unknown) => JSON.stringify(value);

/** Puts the value with this JSON at a location; with none, removes what is there. */
function replace({ holder, key, path }: JsonLocation, text: string | undefined, output: Output): void {
  const had = Object.hasOwn(holder, key);
  const old = holder[key];
  if (text === undefined) {
    if (had) output({ op: "remove", path }, { op: "add", path, value: old });
    delete holder[key];
  } else if (!had || toText(old) !== text) {
    defineValue(holder, key, JSON.parse(text));
    const undo: Operation = had ? { op: "replace", path, value: old } : { op: "remove", path };
    output({ op: had ? "replace" : "add", path, value: JSON.parse(text) }, undo);
  }
}

function applyEdit(
  location: JsonLocation,
  edit: Hunk,
  texts: string[],
  offset: number,
  output: Output,
  put: typeof replace,
) {
  const { start, removed, added } = edit;
  const array = location.holder[location.key] as unknown[];
  const at = (index: number) => childLocation(location, offset + index);
  for (let index = start + removed - 1; index >= start + added; index--) {
    const { path } = at(index);
    output({ op: "remove", path }, { op: "add", path, value: array[offset + index] });
  }
  if (removed > added) array.splice(offset + start + added, removed - added);
  for (let index = start; index < start + added; index++) {
    const item = at(index);
    if (index < start + removed) put(item, texts[index], output);
    else {
      array.splice(offset + index, 0, JSON.parse(texts[index]!));
      output({ op: "add", path: item.path, value: JSON.parse(texts[index]!) }, { op: "remove", path: item.path });
    }
  }
}

/** Replaces `count` items from `start` by those with these `texts`: item by item, or whole where that is shorter. */
export function putItems(
  location: JsonLocation,
  start: number,
  count: number,
  texts: string[],
  output: Output,
  slack = IN_PLACE_SLACK,
  put = replace,
) {
  const array = location.holder[location.key] as unknown[];
  const edits = diffArrays(array.slice(start, start + count).map(toText), texts);
  let size = -slack;
  for (const edit of edits) {
    size += Math.max(edit.added, edit.removed) * (OPERATION_SIZE + location.path.length);
    for (let index = edit.start; index < edit.start + edit.added; index++) size += texts[index]!.length;
  }
  // An item takes two bytes or more, so most edits need not serialise the rest of the array to know.
  if (size > 2 * (array.length - count)) {
    const whole = `[${[array.slice(0, start).map(toText), texts, array.slice(start + count).map(toText)].flat().join()}]`;
    if (size >= whole.length + OPERATION_SIZE) return replace(location, whole, output);
  }
  for (const edit of edits) applyEdit(location, edit, texts, start, output, put);
}

/** As `replace`, but an array that takes an array's place is sent as their difference. */
export function putValue(location: JsonLocation, text: string | undefined, output: Output): void {
  const old = Object.hasOwn(location.holder, location.key) && location.holder[location.key];
  if (!isArray(old) || text?.[0] !== "[") return replace(location, text, output);
  putItems(location, 0, old.length, (JSON.parse(text) as unknown[]).map(toText), output, 0);
}

/** As `replace`, but it sends only the parts that differ, at any depth. */
export function putDifference(location: JsonLocation, text: string | undefined, output: Output): void {
  const old = Object.hasOwn(location.holder, location.key) && location.holder[location.key];
  if (!isObject(old) || text?.[0] !== (isArray(old) ? "[" : "{")) return replace(location, text, output);
  if (toText(old) === text) return;
  const value = JSON.parse(text) as Json;
  if (isArray(value))
    return putItems(location, 0, (old as unknown[]).length, value.map(toText), output, IN_PLACE_SLACK, putDifference);
  for (const key of new Set([...Object.keys(old), ...Object.keys(value)]))
    putDifference(childLocation(location, key), Object.hasOwn(value, key) ? toText(value[key]) : undefined, output);
}
