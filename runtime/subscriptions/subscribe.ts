import { plant } from "../deep/forest.ts";
import type { Tap } from "../deep/tree.ts";
import { checkOptions } from "../state/arguments.ts";
import { gateBits, openGate } from "../state/gate.ts";
import { bus, hub, nextOrder, type Subscription } from "../state/hub.ts";
import type { Change, Listener, Options, Unsubscribe } from "../state/types.ts";
import { channelKey } from "../state/values.ts";
import { onAbort } from "./abort.ts";
import { callFor, checkListener, disposable, type Call } from "./listeners.ts";
import { warnIfNothingIsCompiled } from "./warning.ts";
import { join, siblingsOf, watchOf } from "./watch.ts";

/** Lets a stream stand between the changes and its listener. */
export interface Adapter<Payload> {
  wrap?(call: Call<Payload>, subscription: Subscription): Call<Change>;
  tap?: Tap;
  onEnd?: () => void;
}

/** A deep listener gets a path with the root's own changes too. */
const withPath = (notify: Call<Change>) => (change: Change) =>
  notify(change.path ? change : { ...change, path: [change.key] });

/** Its `end` runs `cleanups`. It is made here, where the target is not in scope, so that it cannot keep that alive. */
function createSubscription({ signal, onError, priority = 0 }: Options, cleanups: (() => void)[]): Subscription {
  const end = () => {
    if (!subscription.active) return;
    subscription.active = false;
    for (const cleanup of cleanups.splice(0)) cleanup();
    // Someone may keep `end`, and it should not keep the listener.
    subscription.notify = end;
  };
  const subscription: Subscription = { order: nextOrder(), priority, active: true, notify: end, onError, end };
  if (signal) cleanups.push(onAbort(signal, end));
  return subscription;
}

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
  const isDeep = !!target && !!options.deep;
  const keys = keyList && new Set(keyList.map(channelKey.bind(undefined, target)));

  const cleanups = adapter.onEnd ? [adapter.onEnd] : [];
  const subscription = createSubscription(options, cleanups);
  const call = callFor(listener, options, subscription);
  const notify = adapter.wrap?.(call, subscription) ?? (call as Call<Change>);
  subscription.notify = isDeep ? withPath(notify) : notify;

  const watch = target ? watchOf(target) : bus;
  const closeGate = openGate(gateBits(isDeep ? undefined : keys), isDeep || !target);
  cleanups.push(join(watch, keys, subscription, siblingsOf(watch, listener), closeGate));
  if (isDeep) cleanups.push(plant(target, keys, subscription, adapter.tap));
  const stopComputing = target && hub.tracking?.onSubscribe(target);
  if (stopComputing) cleanups.push(stopComputing);

  if (options.signal?.aborted) subscription.end();
  else warnIfNothingIsCompiled();
  return disposable(subscription.end);
}
