// Most writes store a value in an own data property, and their record is all that an undo needs. Reading descriptors
// to find that out takes longer than the rest of the write. So it is done once for each key, and the answer is kept.
import { isAccessor } from "../capture/accessors.ts";
import { timeOf } from "../state/natives.ts";
import { descriptorOf, hasEntries, is, isArray, isProxy, isView, recordKey, toIndex } from "../state/values.ts";

/** A longer list would be slower to search than a descriptor is to read, and would grow with a long array. */
const MAX_KEYS = 64;

let dataKeys = /* @__PURE__ */ new WeakMap<object, unknown[]>();

/** The fast path puts the key into its record as it is. So `"0"` for an array, or `0` for another object, will not do. */
const isRecordKey = (target: object, key: unknown) => is(recordKey(target, toIndex(key)), key);

/** A record of `map.a = 1` looks like one of `map.set("a", 1)`. Writing an array's `length` is a splice. */
const isAmbiguous = (target: object, key: unknown) =>
  isArray(target) ? key === "length" : hasEntries(target) || (key === "time" && timeOf(target) !== undefined);

export const isKnownDataKey = (target: object, key: unknown): boolean =>
  (isView(target) ? typeof key === "number" && key >>> 0 === key : !!dataKeys.get(target)?.includes(key)) &&
  !is(key, -0);

/** Looks whether the key is an own data property, and keeps the answer if it is. */
export function checkDataKey(target: object, key: unknown): boolean {
  let keys = dataKeys.get(target);
  if ((!keys && isProxy(target)) || !isRecordKey(target, key)) return false;
  const own = descriptorOf(target, key as PropertyKey);
  if (!own || isAccessor(own) || isAmbiguous(target, key)) return false;
  if (!keys) dataKeys.set(target, (keys = []));
  if (keys.length < MAX_KEYS) keys.push(key);
  return true;
}

/** For a deletion or a definition, and for when those can no longer be heard. With no `target`, for all objects. */
export function forgetDataKeys(target?: object): void {
  if (target) dataKeys.delete(target);
  else dataKeys = new WeakMap();
}
