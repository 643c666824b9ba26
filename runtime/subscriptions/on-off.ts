import { checkArgument, isKey } from "../state/arguments.ts";
import type { SetLike, Subscription } from "../state/shared-types.ts";
import { globalRegistry, registries } from "../state/shared.ts";
import type { Change, Listener, Options, Unsubscribe } from "../state/types.ts";
import { isObject, toIndex } from "../state/values.ts";
import { checkListener } from "./listeners.ts";
import { subscribe } from "./subscribe.ts";

/** Calls `listener` after each change of `key` on any object; `"*"` is every key. It never runs a getter. */
export function on<Value = unknown>(
  key: PropertyKey,
  listener: Listener<Change<unknown, unknown, Value>>,
  options?: Omit<Options, "deep" | "ignore">,
): Unsubscribe {
  checkArgument(isKey(key), 'a key or "*"', key);
  return subscribe(undefined, key === "*" ? undefined : [key], listener, options);
}

function subscriptionsOf(targetOrKey: unknown): SetLike<Subscription> | undefined {
  if (isObject(targetOrKey)) return registries.get(targetOrKey)?.members;
  checkArgument(isKey(targetOrKey), "an observed object or a key", targetOrKey);
  return (targetOrKey === "*" ? globalRegistry.any : globalRegistry.channels.get(toIndex(targetOrKey)))?.members;
}

/** Ends one listener's subscriptions to an object or to a key of `on`; without a listener, all of them. */
export function off(targetOrKey: object | PropertyKey, listener?: Listener<never>): void {
  if (listener !== undefined) checkListener(listener);
  const all = subscriptionsOf(targetOrKey);
  const registry = isObject(targetOrKey) ? registries.get(targetOrKey) : globalRegistry;
  for (const subscription of [...((listener ? registry?.byListener.get(listener) : all) ?? [])]) {
    if (all?.has(subscription)) subscription.end();
  }
}

/** How many subscriptions an object, or a key of `on`, has. */
export function listenerCount(targetOrKey: object | PropertyKey): number {
  const all = subscriptionsOf(targetOrKey);
  all?.forEach((subscription) => subscription.isGone?.() && subscription.end());
  return all?.size ?? 0;
}
