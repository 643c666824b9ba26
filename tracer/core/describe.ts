import type { Change } from "../../runtime/state/types.ts";
import { descriptorOf, hasEntries, isArray, isObject, isProxy } from "../../runtime/state/values.ts";
import type { Entry } from "./types.ts";
import { keyText, preview, previewItems, toJson } from "./preview.ts";

/** Before a setter or a Proxy's trap, we could not look. */
function isOldValueUnknown({ target, key, oldValue }: Change): boolean {
  if (oldValue !== undefined || !isObject(target) || hasEntries(target) || (key as string)[0] === "#") return false;
  return isProxy(target) || descriptorOf(target, key as string)?.writable === undefined;
}

function sides(change: Change, isBorn: boolean): Pick<Entry, "from" | "to"> {
  const { type, value, oldValue } = change;
  if (type === "splice" && isArray(value) && isArray(oldValue) && !isProxy(oldValue)) {
    if (!oldValue.length) return { from: undefined, to: value.length ? `inserted ${previewItems(value)}` : "changed" };
    if (!value.length) return { from: undefined, to: `removed ${previewItems(oldValue)}` };
  }
  const to = type === "delete" ? "(deleted)" : preview(value);
  if (type === "add") return { from: isBorn ? "(created)" : "(absent)", to };
  return { from: type !== "splice" && isOldValueUnknown(change) ? "?" : preview(oldValue), to };
}

/** `object` names the target. A variable has none, and its `object` is empty. */
export function describeChange(
  change: Change,
  object: string,
  isBorn: boolean,
  time: number,
  test: string | undefined,
): Entry {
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
    born: isBorn || undefined,
    ...sides(change, isBorn),
  };
}
