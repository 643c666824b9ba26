import { plant } from "../deep/forest.ts";
import type { Tap } from "../deep/tree.ts";
import { checkOptions } from "../state/arguments.ts";
import { gateBits, openGate } from "../state/gate.ts";
import { bus, hub, indexListener, nextOrder, type Subscription, type Watch } from "../state/hub.ts";
import type { Change, Listener, Options, Unsubscribe } from "../state/types.ts";
import { channelKey } from "../state/values.ts";
import { onAbort } from "./abort.ts";
import { callFor, checkListener, disposable, type Call } from "./listeners.ts";
import { warnIfNothingIsCompiled } from "./warning.ts";
import { editChannels, watchOf } from "./watch.ts";

/** Lets a stream stand between the changes and its listener. */
export interface Adapter<Payload> {
  wrap?(call: Call<Payload>, subscription: Subscription): Call<Change>;
  tap?: Tap;
  onEnd?: () => void;
}

/** A deep listener gets a path with the root's own changes too. */
const withPath = (notify: Call<Change>) => (change: Change) =>
  notify(change.path ? change : { ...change, path: [change.key] });

/** It holds no reference to the target. A class, because closures for all this would take twice the memory. */
class LiveSubscription implements Subscription {
  order = nextOrder();
  active = true;
  end = this.leave.bind(this);
  notify: Call<Change> = this.end;
  listener: object | undefined;
  /** What else to do at the end. */
  cleanups: (() => void)[] | undefined;
  priority: number;
  onError: Subscription["onError"];
  watch: Watch;
  keys: unknown[] | undefined;
  closeGate: () => void;

  constructor(watch: Watch, keys: unknown[] | undefined, closeGate: () => void, { onError, priority = 0 }: Options) {
    this.priority = priority;
    this.onError = onError;
    this.watch = watch;
    this.keys = keys;
    this.closeGate = closeGate;
    watch.gates.add(closeGate);
    editChannels(watch, keys, this, "add");
  }

  /** Lets `off` find it. Only the index holds a listener weakly. */
  fileUnder(listener: object, isWeak: boolean): void {
    if (isWeak || this.watch.hasIndex !== false) {
      indexListener(this.watch.byListener, listener, this);
      this.atEnd(Set.prototype.delete.bind(this.watch.byListener.get(listener)!, this));
    } else this.listener = listener;
  }

  atEnd(cleanup: (() => void) | undefined): void {
    if (cleanup) (this.cleanups ??= []).push(cleanup);
  }

  leave(): void {
    if (!this.active) return;
    const { watch, listener, cleanups = [] } = this;
    this.active = false;
    editChannels(watch, this.keys, this, "delete");
    if (listener && watch.hasIndex) watch.byListener.get(listener)!.delete(this);
    watch.gates.delete(this.closeGate);
    this.closeGate();
    // Someone may keep `end`, and it should not keep the listener.
    this.notify = this.end;
    this.listener = this.cleanups = this.keys = undefined;
    for (const cleanup of cleanups) cleanup();
  }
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
  const { signal } = options;
  const isDeep = !!target && !!options.deep;
  const keys = keyList && new Set(keyList.map(channelKey.bind(undefined, target)));
  const closeGate = openGate(gateBits(isDeep ? undefined : keys), isDeep || !target);
  // `slice` drops the spare room that a spread leaves.
  const subscription = new LiveSubscription(
    target ? watchOf(target) : bus,
    keys && [...keys].slice(),
    closeGate,
    options,
  );
  subscription.fileUnder(listener, !!options.weak);

  const call = callFor(listener, options, subscription);
  const notify = adapter.wrap?.(call, subscription) ?? (call as Call<Change>);
  subscription.notify = isDeep ? withPath(notify) : notify;

  subscription.atEnd(adapter.onEnd);
  if (signal) subscription.atEnd(onAbort(signal, subscription.end));
  if (isDeep) subscription.atEnd(plant(target, keys, subscription, adapter.tap));
  if (target) subscription.atEnd(hub.tracking?.onSubscribe(target));

  if (signal?.aborted) subscription.end();
  else warnIfNothingIsCompiled();
  return disposable(subscription.end);
}
