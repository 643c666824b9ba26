import { publish, publishSplice, record } from "../delivery/publish.ts";
import { checkArgument } from "../state/arguments.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { channelKey, isArray, isObject, isSet } from "../state/values.ts";

/**
 * Reports a change by hand, such as one that uncompiled code made.
 * Only `key` is required, so with `on` this is also a plain event bus.
 */
export function emit(change: Partial<Omit<Change, "path">> & { key: unknown }): void {
  checkArgument(isObject(change) && "key" in change, "a change with a key", change);
  const { type = "update", target, key, value, oldValue, site } = change;
  const isType = ["add", "update", "delete", "splice"].includes(type);
  checkArgument(isType, 'a type of "add", "update", "delete" or "splice"', type);
  checkArgument(target === undefined || isObject(target), "an object as the change's target", target);
  shared.hasSource = true;
  if (type === "splice") {
    checkArgument(isArray(target), "an array as a splice's target", target);
    checkArgument(typeof key === "number", "an index as a splice's key", key);
    checkArgument(isArray(value), "the added items as a splice's value", value);
    checkArgument(isArray(oldValue), "the removed items as a splice's oldValue", oldValue);
    publishSplice(target, target.length, key, value, oldValue, site);
  } else {
    publish(record(type, target, key, value, oldValue, site), channelKey(target, key), !!target && !isSet(target));
  }
}
