// Why a change cannot be taken back, in the words that the user gets.
import type { Change } from "../state/types.ts";
import { isObject } from "../state/values.ts";
import { warnOnce } from "../subscriptions/warning.ts";

export const NOT_WRITABLE = "its object is frozen, or the property is read-only or not configurable";
export const ITEMS_MOVED = "a skipped write or code that is not compiled has changed that array since";
export const OLD_RELEASE = "it was compiled by an earlier release of onwrite, or runs on its runtime";

/** As much of a record as names its write. */
type Named = Pick<Change, "key" | "site"> & Partial<Pick<Change, "type">>;

function describe({ key, site, type }: Named, reason: string): string {
  const what = type === "splice" ? "an array" : isObject(key) ? "an entry" : `"${String(key)}"`;
  return `cannot take back the change of ${what}${site ? ` at ${site}` : ""}: ${reason}.`;
}

export function refuse(write: Named, reason: string): never {
  throw new Error(`onwrite: ${describe(write, reason)}`);
}

export const warnOfRefusal = (write: Named, reason: string): void => warnOnce(describe(write, reason));
