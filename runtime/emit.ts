import { hub } from "./hub.ts";
import { publish, publishSplice, record } from "./publish.ts";
import type { Change } from "./types.ts";
import { channelKey, expect, isArray, isObject, isSet } from "./values.ts";

/**
 * Reports a change by hand, such as one that uncompiled code made.
 * Only `key` is required, so with `on` this is also a plain event bus.
 */
export function emit(change: Partial<Omit<Change, "path">> & { key: unknown }): void {
  expect(isObject(change) && "key" in change, "a change with a key", change);
  const { type = "update", target, key, value, oldValue, site } = change;
  expect(["add", "update", "delete", "splice"].includes(type), 'a type of "add", "update", "delete" or "splice"', type);
  expect(target === undefined || isObject(target), "an object as the change's target", target);
  hub.hasSource = true;
  if (type === "splice") {
    expect(isArray(target), "an array as a splice's target", target);
    expect(typeof key === "number", "an index as a splice's key", key);
    expect(isArray(value), "the added items as a splice's value", value);
    expect(isArray(oldValue), "the removed items as a splice's oldValue", oldValue);
    publishSplice(target, key, value, oldValue, site);
  } else {
    publish(record(type, target, key, value, oldValue, site), channelKey(target, key), !!target && !isSet(target));
  }
}
