// Turns the runtime's record of a change, which holds live objects, into an entry of plain data.
import type { Change } from "../../runtime/state/types.ts";
import { descriptorOf, hasEntries, isArray, isObject, isProxy } from "../../runtime/state/values.ts";
import { keyText, preview, previewItems, toJson } from "./preview.ts";
import type { TraceEntry } from "./types.ts";
import { wordChange, type Wording } from "./wording.ts";

/** Reading the old value of an accessor or a Proxy would run the program's code, so the record has `undefined`. */
function isOldValueUnknown({ target, key, oldValue }: Change): boolean {
  if (oldValue !== undefined || !isObject(target) || hasEntries(target) || (key as string)[0] === "#") return false;
  return isProxy(target) || descriptorOf(target, key as string)?.writable === undefined;
}

function wordingOf(change: Change, isCreated: boolean): Wording {
  const { type, value, oldValue } = change;
  if (type === "splice" && isArray(value) && isArray(oldValue) && !isProxy(oldValue)) {
    const itemsText = (items: unknown[]) => (items.length ? previewItems(items) : undefined);
    if (!oldValue.length || !value.length) return wordChange(change, itemsText(oldValue), itemsText(value));
  }
  const isUnknown = (type === "update" || type === "delete") && isOldValueUnknown(change);
  return wordChange({ type, born: isCreated }, isUnknown ? "?" : preview(oldValue), preview(value));
}

/** `object` is the label of the target, such as `Account#2`. It is empty if a variable was changed. */
export function describeChange(
  change: Change,
  object: string,
  isCreated: boolean,
  time: number,
  test: string | undefined,
): TraceEntry {
  const { type, target, key, value, oldValue, site = "unknown" } = change;
  const hasKey = type !== "splice" || key !== undefined;
  return {
    type,
    object,
    key: toJson(key),
    oldValue: toJson(oldValue),
    value: toJson(value),
    site,
    path: object ? object + (hasKey ? keyText(target, key) : "") : (key as string),
    time,
    test,
    born: isCreated || undefined,
    ...wordingOf(change, isCreated),
  };
}
