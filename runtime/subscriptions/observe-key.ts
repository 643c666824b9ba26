import { checkTarget, keysOf } from "../state/arguments.ts";
import type { Listener, Unsubscribe } from "../state/types.ts";
import { checkListener, strongCall } from "./listeners.ts";
import { createSubscription, start } from "./subscription.ts";

/**
 * `observe(target, key, listener)`, with no options. Under a bundler, the plugin rewrites such a call to this one, so
 * that the code of the options can be dropped. That makes the runtime a quarter smaller.
 */
export function observeKey(target: object, key: unknown, listener: Listener): Unsubscribe {
  checkTarget(target);
  const keys = keysOf(target, key);
  checkListener(listener);
  const subscription = createSubscription(target, keys, listener, {});
  subscription.notify = strongCall(listener);
  return start(subscription, target);
}
