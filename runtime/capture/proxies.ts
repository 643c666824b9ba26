// A Proxy that nobody observes directly. Looking at it would run its traps, and in Vue, MobX or Svelte that makes the
// running effect depend on what we looked at. So its records hold only what the writing line itself knows.
import { publish, record } from "../delivery/publish.ts";
import { apply, recordKey, type Method, type Site } from "../state/values.ts";
import { beginSetter } from "./accessors.ts";
import { planSplice } from "./splice-plan.ts";

/** `isStore` is false for `delete` and definitions. A definition passes its descriptor as `given`, and a store its value. */
export function beginProxyWrite(target: object, key: PropertyKey, site: Site, isStore: boolean, given: unknown) {
  if (isStore) return beginSetter(target, key, site, undefined, given);
  return (result?: unknown) => {
    const value = (given as PropertyDescriptor | undefined)?.value as unknown;
    const change = record(given ? "update" : "delete", target, recordKey(target, key), value, undefined, site);
    if (result) publish(change, key, false);
  };
}

/**
 * Calls a mutator of a proxied array. We may not read the array, so the record has no index. Its added items come from
 * the call's arguments, and its removed items from the call's result.
 */
export function mutateProxiedArray(name: string, method: Method, array: object, args: unknown[], site: Site): unknown {
  const { added = [] } = planSplice(name, 0, args);
  const result = apply(method, array, args);
  const isOneRemoved = (name === "pop" || name === "shift") && result !== undefined;
  const removed = name === "splice" ? result : isOneRemoved ? [result] : [];
  publish(record("splice", array, undefined, added, removed, site), undefined, false);
  return result;
}
