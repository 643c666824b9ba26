// Edits a JSON document, and outputs the operation for each edit. So every operation can be applied, whatever was missed.
import { isArray } from "../state/values.ts";
import { diffArrays, type Edit } from "./array-diff.ts";

/** One RFC 6902 operation. */
export type Operation = { op: "add" | "replace"; path: string; value: unknown } | { op: "remove"; path: string };

export type Json = Record<string | number, unknown>;

/** `undo` is the operation that takes `operation` back. */
export type Output = (operation: Operation, undo: Operation) => void;

/** Where a value is in the document. */
export interface Place {
  holder: Json;
  key: string | number;
  path: string;
}

export const placeBelow = ({ holder, key, path }: Place, child: string | number): Place => ({
  holder: holder[key] as Json,
  key: child,
  path: `${path}/${`${child}`.replaceAll("~", "~0").replaceAll("/", "~1")}`,
});

/** About the bytes of an operation, besides its path and value. */
const OPERATION_SIZE = 36;
/** Operations on an array that was edited in place say more than a new array does, so they may be this much larger. */
const IN_PLACE_SLACK = 200;

const toText = (value: unknown) => JSON.stringify(value);

/** Puts the value with this JSON at a place; with none, removes what is there. */
function replace({ holder, key, path }: Place, text: string | undefined, output: Output): void {
  const had = Object.hasOwn(holder, key);
  const old = holder[key];
  if (text === undefined) {
    if (had) output({ op: "remove", path }, { op: "add", path, value: old });
    delete holder[key];
  } else if (!had || toText(old) !== text) {
    // A definition, since the key may be "__proto__".
    Object.defineProperty(holder, key, {
      value: JSON.parse(text),
      writable: true,
      enumerable: true,
      configurable: true,
    });
    const undo: Operation = had ? { op: "replace", path, value: old } : { op: "remove", path };
    output({ op: had ? "replace" : "add", path, value: JSON.parse(text) }, undo);
  }
}

function applyEdit(place: Place, { start, removed, added }: Edit, texts: string[], offset: number, output: Output) {
  const array = place.holder[place.key] as unknown[];
  const at = (index: number) => placeBelow(place, offset + index);
  for (let index = start + removed - 1; index >= start + added; index--) {
    const { path } = at(index);
    output({ op: "remove", path }, { op: "add", path, value: array[offset + index] });
  }
  if (removed > added) array.splice(offset + start + added, removed - added);
  for (let index = start; index < start + added; index++) {
    const item = at(index);
    if (index < start + removed) replace(item, texts[index], output);
    else {
      array.splice(offset + index, 0, JSON.parse(texts[index]!));
      output({ op: "add", path: item.path, value: JSON.parse(texts[index]!) }, { op: "remove", path: item.path });
    }
  }
}

/** Replaces `count` items from `start` by those with these `texts`: item by item, or whole where that is shorter. */
export function putItems(
  place: Place,
  start: number,
  count: number,
  texts: string[],
  output: Output,
  slack = IN_PLACE_SLACK,
) {
  const array = place.holder[place.key] as unknown[];
  const edits = diffArrays(array.slice(start, start + count).map(toText), texts);
  let size = -slack;
  for (const edit of edits) {
    size += Math.max(edit.added, edit.removed) * (OPERATION_SIZE + place.path.length);
    for (let index = edit.start; index < edit.start + edit.added; index++) size += texts[index]!.length;
  }
  // An item takes two bytes or more, so most edits need not serialise the rest of the array to know.
  if (size > 2 * (array.length - count)) {
    const whole = `[${[array.slice(0, start).map(toText), texts, array.slice(start + count).map(toText)].flat().join()}]`;
    if (size >= whole.length + OPERATION_SIZE) return replace(place, whole, output);
  }
  for (const edit of edits) applyEdit(place, edit, texts, start, output);
}

/** As `replace`, but an array that takes an array's place is sent as their difference. */
export function putValue(place: Place, text: string | undefined, output: Output): void {
  const old = Object.hasOwn(place.holder, place.key) && place.holder[place.key];
  if (!isArray(old) || text?.[0] !== "[") return replace(place, text, output);
  putItems(place, 0, old.length, (JSON.parse(text) as unknown[]).map(toText), output, 0);
}
