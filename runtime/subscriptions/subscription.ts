// The core of a subscription. subscribe.ts adds the options and `deep`, so that a bundle that uses neither can drop
// them.
import { gateBits, openGate } from "../state/gate.ts";
import type { Registry, Subscription } from "../state/shared-types.ts";
import { globalRegistry, indexListener, nextOrder, shared } from "../state/shared.ts";
import type { Change, Options, Unsubscribe } from "../state/types.ts";
import { channelKey, hasEntries } from "../state/values.ts";
import { disposable, type Call } from "./listeners.ts";
import { editChannels, registryOf } from "./registry.ts";
import { warnAboutMistakes, warnIfNothingIsCompiled } from "./warning.ts";

/** It holds no reference to the target. A class, because closures for all this would take twice the memory. */
export class LiveSubscription implements Subscription {
  order = nextOrder();
  active = true;
  end = this.unsubscribe.bind(this);
  notify: Call<Change> = this.end;
  listener: object | undefined;
  /** What else to do at the end. */
  #cleanups: (() => void)[] | undefined;
  priority: number;
  onError: Subscription["onError"];
  registry: Registry;
  keys: unknown[] | undefined;
  readonly #closeGate: () => void;

  constructor(registry: Registry, keys: unknown[] | undefined, closeGate: () => void, options: Options) {
    this.priority = options.priority ?? 0;
    this.onError = options.onError;
    this.registry = registry;
    this.keys = keys;
    this.#closeGate = closeGate;
    registry.gates.add(closeGate);
    editChannels(registry, keys, this, "add");
  }

  /** Lets `off` find it. `this.listener` would keep a weak listener alive, so that goes straight into the index. */
  indexByListener(listener: object, isWeak: boolean | undefined): void {
    // A registry made by an earlier release has no `hasIndex`, and always needs its index updated.
    if (isWeak || this.registry.hasIndex !== false) {
      indexListener(this.registry.byListener, listener, this);
      this.addCleanup(Set.prototype.delete.bind(this.registry.byListener.get(listener)!, this));
    } else this.listener = listener;
  }

  addCleanup(cleanup: (() => void) | undefined): void {
    if (cleanup) (this.#cleanups ??= []).push(cleanup);
  }

  unsubscribe(): void {
    if (!this.active) return;
    const { registry, listener } = this;
    const cleanups = this.#cleanups ?? [];
    this.active = false;
    editChannels(registry, this.keys, this, "delete");
    if (listener && registry.hasIndex) registry.byListener.get(listener)!.delete(this);
    registry.gates.delete(this.#closeGate);
    this.#closeGate();
    // The user may keep the unsubscribe function, which keeps this object. Let go of the listener, so it can be
    // collected.
    this.notify = this.end;
    this.listener = this.#cleanups = this.keys = undefined;
    for (const cleanup of cleanups) cleanup();
  }
}

/** Whether neither `o[1] = v` nor a method of an array or a date can change this key. */
const isName = (key: unknown) => typeof key === "string" && !/^([-\d]|(NaN|Infinity|length|time)$)/.test(key);

/** For `keyList` (every key, if absent) of `target` (every object, if absent). The caller sets its `notify`. */
export function createSubscription(
  target: object | undefined,
  keyList: unknown[] | undefined,
  listener: object,
  options: Options,
): LiveSubscription {
  warnAboutMistakes(target, keyList, options);
  // A spread allocates spare capacity, which would be kept for as long as the subscription. `slice` drops it.
  const keys = keyList && [...new Set(keyList.map((key) => channelKey(target, key)))].slice();
  const isWide = !target || !!options.deep;
  const closeGate = openGate(
    gateBits(target && isWide ? undefined : keys),
    isWide,
    !isWide && !hasEntries(target) && keys?.every(isName),
  );
  const subscription = new LiveSubscription(target ? registryOf(target) : globalRegistry, keys, closeGate, options);
  subscription.indexByListener(listener, options.weak);
  return subscription;
}

/** The last step of subscribing. */
export function start(subscription: LiveSubscription, target: object | undefined): Unsubscribe {
  if (target) subscription.addCleanup(shared.tracking?.onSubscribe(target));
  warnIfNothingIsCompiled();
  return disposable(subscription.end);
}
