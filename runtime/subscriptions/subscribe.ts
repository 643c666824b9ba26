import { ownForest } from "../deep/forest.ts";
import type { OnJoin, OnWrite } from "../deep/tree.ts";
import { checkOptions } from "../state/arguments.ts";
import { gateBits, openGate } from "../state/gate.ts";
import { ignoredKeys, isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Registry, Subscription } from "../state/shared-types.ts";
import { globalRegistry, indexListener, nextOrder, shared } from "../state/shared.ts";
import type { Change, Listener, Options, Unsubscribe } from "../state/types.ts";
import { channelKey } from "../state/values.ts";
import { onAbort } from "./abort.ts";
import { callFor, checkListener, disposable, type Call } from "./listeners.ts";
import { editChannels, registryOf } from "./registry.ts";
import { warnAboutMistakes, warnIfNothingIsCompiled } from "./warning.ts";

/**
 * What `collect`, `patches` and the other streams add to a subscription. `wrap` turns the stream's listener into a
 * function that takes one record. A deep subscription's tree calls `onWrite` and `onJoin` at the time of each write.
 */
export interface Adapter<Payload> {
  wrap?(call: Call<Payload>, subscription: Subscription): Call<Change>;
  onWrite?: OnWrite;
  onJoin?: OnJoin;
  onEnd?: () => void;
}

/** A deep listener gets a path with the root's own changes too. */
const withPath = (notify: Call<Change>, ignored: IgnoredKeys) => (change: Change) =>
  change.path
    ? notify(change)
    : isIgnored(ignored, change.target, change.key) || notify({ ...change, path: [change.key] });

/** It holds no reference to the target. A class, because closures for all this would take twice the memory. */
class LiveSubscription implements Subscription {
  order = nextOrder();
  active = true;
  end = this.unsubscribe.bind(this);
  notify: Call<Change> = this.end;
  listener: object | undefined;
  /** What else to do at the end. */
  cleanups: (() => void)[] | undefined;
  priority: number;
  onError: Subscription["onError"];
  registry: Registry;
  keys: unknown[] | undefined;
  closeGate: () => void;

  constructor(registry: Registry, keys: unknown[] | undefined, closeGate: () => void, options: Options) {
    this.priority = options.priority ?? 0;
    this.onError = options.onError;
    this.registry = registry;
    this.keys = keys;
    this.closeGate = closeGate;
    registry.gates.add(closeGate);
    editChannels(registry, keys, this, "add");
  }

  /** Lets `off` find it. `this.listener` would keep a weak listener alive, so that goes straight into the index. */
  indexByListener(listener: object, isWeak: boolean): void {
    // A registry made by an earlier release has no `hasIndex`, and always needs its index updated.
    if (isWeak || this.registry.hasIndex !== false) {
      indexListener(this.registry.byListener, listener, this);
      this.addCleanup(Set.prototype.delete.bind(this.registry.byListener.get(listener)!, this));
    } else this.listener = listener;
  }

  addCleanup(cleanup: (() => void) | undefined): void {
    if (cleanup) (this.cleanups ??= []).push(cleanup);
  }

  unsubscribe(): void {
    if (!this.active) return;
    const { registry, listener, cleanups = [] } = this;
    this.active = false;
    editChannels(registry, this.keys, this, "delete");
    if (listener && registry.hasIndex) registry.byListener.get(listener)!.delete(this);
    registry.gates.delete(this.closeGate);
    this.closeGate();
    // The user may keep the unsubscribe function, which keeps this object. Let go of the listener, so it can be
    // collected.
    this.notify = this.end;
    this.listener = this.cleanups = this.keys = undefined;
    for (const cleanup of cleanups) cleanup();
  }
}

/** Makes a subscription deep. Returns the function that undoes this. */
type Deepen = (subscription: Subscription, keys: Set<unknown> | undefined) => () => void;

/** As `subscribe`, without the option `deep`. A bundle that uses only this one leaves all of deep/ out. */
export function subscribeShallow<Payload = Change>(
  target: object | undefined,
  keyList: unknown[] | undefined,
  listener: Listener<Payload>,
  options: Options = {},
  adapter: Adapter<Payload> = {},
  deepen?: Deepen,
): Unsubscribe {
  checkListener(listener);
  checkOptions(options);
  warnAboutMistakes(target, keyList, options);
  const { signal } = options;
  const keys = keyList && new Set(keyList.map(channelKey.bind(undefined, target)));
  const closeGate = openGate(gateBits(deepen ? undefined : keys), !!deepen || !target);
  const registry = target ? registryOf(target) : globalRegistry;
  // A spread allocates spare capacity, which would be kept for as long as the subscription. `slice` drops it.
  const subscription = new LiveSubscription(registry, keys && [...keys].slice(), closeGate, options);
  subscription.indexByListener(listener, !!options.weak);

  const call = callFor(listener, options, subscription);
  subscription.notify = adapter.wrap?.(call, subscription) ?? (call as Call<Change>);

  subscription.addCleanup(adapter.onEnd);
  if (signal) subscription.addCleanup(onAbort(signal, subscription.end));
  subscription.addCleanup(deepen?.(subscription, keys));
  if (target) subscription.addCleanup(shared.tracking?.onSubscribe(target));

  if (signal?.aborted) subscription.end();
  else warnIfNothingIsCompiled();
  return disposable(subscription.end);
}

/** Subscribes to `keyList` (every key, if absent) of `target` (every object, if absent). */
export function subscribe<Payload = Change>(
  target: object | undefined,
  keyList: unknown[] | undefined,
  listener: Listener<Payload>,
  options: Options = {},
  adapter: Adapter<Payload> = {},
): Unsubscribe {
  if (!target || !options?.deep) return subscribeShallow(target, keyList, listener, options, adapter);
  const ignored = ignoredKeys(options);
  return subscribeShallow(target, keyList, listener, options, adapter, (subscription, keys) => {
    subscription.notify = withPath(subscription.notify, ignored);
    return ownForest().plant(target, keys, subscription, adapter.onWrite, { ignored, onJoin: adapter.onJoin });
  });
}
