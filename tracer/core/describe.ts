// Turns the runtime's record of a change, which holds live objects, into an entry of plain data.
import type { Change } from "../../runtime/state/types.ts";
import { descriptorOf, hasEntries, isArray, isDate, isObject, isProxy } from "../../runtime/state/values.ts";
import { keyText, preview, previewItems, toJson } from "./preview.ts";
import type { Details, TraceEntry } from "./types.ts";
import { wordChange, type Wording } from "./wording.ts";

/** Reading the old value of an accessor or a Proxy would run the program's code, so the record has `undefined`. */
function isOldValueUnknown({ target, key, oldValue }: Change): boolean {
  if (oldValue !== undefined || !isObject(target) || hasEntries(target) || (key as string)[0] === "#") return false;
  return isProxy(target) || descriptorOf(target, key as string)?.writable === undefined;
}

const isAccessorNow = ({ target, key }: Change) =>
  isObject(target) && !isProxy(target) && !hasEntries(target) && !!descriptorOf(target, key as string)?.get;

function wordingOf(change: Change, isCreated: boolean): Wording {
  const { type, value, oldValue } = change;
  if (type === "splice" && isArray(value) && isArray(oldValue) && !isProxy(oldValue)) {
    const itemsText = (items: unknown[]) => (items.length ? previewItems(items) : undefined);
    if (!oldValue.length || !value.length) return wordChange(change, itemsText(oldValue), itemsText(value));
  }
  if (type === "update" && change.key === "time" && isObject(change.target) && isDate(change.target))
    return wordChange(change, preview(new Date(oldValue as number)), preview(new Date(value as number)));
  const isUnknown = (type === "update" || type === "delete") && isOldValueUnknown(change);
  const newText = value === undefined && !isUnknown && isAccessorNow(change) ? "[getter]" : preview(value);
  return wordChange({ type, born: isCreated }, isUnknown ? "?" : preview(oldValue), newText);
}

/** `object` is the label of the target, such as `Account#2`. It is empty if a variable was changed. */
export function describeChange(change: Change, object: string, time: number, details: Details = {}): TraceEntry {
  const { type, target, key, value, oldValue, site = "unknown" } = change;
  const wording = wordingOf(change, !!details.born);
  // After a `sort`, the change is one of `scores`, and not of `scores[0]`.
  const isWhole = () => key === 0 && !!wording.from && isArray(target) && target.length === (value as []).length;
  const hasKey = type !== "splice" || (key !== undefined && !isWhole());
  return {
    type,
    object,
    key: toJson(key),
    oldValue: toJson(oldValue),
    value: toJson(value),
    site,
    path: object ? object + (hasKey ? keyText(target, key) : "") : (key as string),
    time,
    ...details,
    ...wording,
  };
}
