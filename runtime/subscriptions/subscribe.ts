import { atPath, ownForest } from "../deep/forest.ts";
import type { OnWrite } from "../deep/tree.ts";
import { checkOptions } from "../state/arguments.ts";
import { ignoredKeys, isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Subscription } from "../state/shared-types.ts";
import type { Change, Listener, Options, Unsubscribe } from "../state/types.ts";
import { onAbort } from "./abort.ts";
import { callFor, checkListener, disposable, type Call } from "./listeners.ts";
import { createSubscription, start } from "./subscription.ts";

/**
 * What `collect`, `patches` and the other streams add to a subscription. `wrap` turns the stream's listener into a
 * function that takes one record. A deep subscription's tree calls `onWrite` at the time of each write.
 */
export interface Adapter<Payload> {
  wrap?(call: Call<Payload>, subscription: Subscription): Call<Change>;
  onWrite?: OnWrite;
  onEnd?: () => void;
}

/** A deep listener gets a path with the root's own changes too. */
const withPath = (notify: Call<Change>, ignored: IgnoredKeys) => (change: Change) =>
  change.path ? notify(change) : isIgnored(ignored, change.target, change.key) || notify(atPath(change, [change.key]));

/** Subscribes to `keyList` (every key, if absent) of `target` (every object, if absent). */
export function subscribe<Payload = Change>(
  target: object | undefined,
  keyList: unknown[] | undefined,
  listener: Listener<Payload>,
  options: Options = {},
  adapter: Adapter<Payload> = {},
): Unsubscribe {
  checkListener(listener);
  checkOptions(options);
  const { signal } = options;
  const ignored = ignoredKeys(options);
  const subscription = createSubscription(target, keyList, listener, options);
  const call = callFor(listener, options, subscription);
  subscription.notify = adapter.wrap?.(call, subscription) ?? (call as Call<Change>);

  subscription.addCleanup(adapter.onEnd);
  if (signal) subscription.addCleanup(onAbort(signal, subscription.end));
  if (target && options.deep) {
    const keys = subscription.keys && new Set(subscription.keys);
    subscription.notify = withPath(subscription.notify, ignored);
    subscription.addCleanup(ownForest().plant(target, keys, subscription, adapter.onWrite, { ignored }));
  }
  if (!signal?.aborted) return start(subscription, target);
  subscription.end();
  return disposable(subscription.end);
}
