import { plant, type Tap } from "./deep.ts";
import { ALL_BITS, gateBit, openGate } from "./gate.ts";
import { bus, createWatch, hub, watches, type Subscription, type Watch } from "./hub.ts";
import type { Change, Listener, Options, Unsubscribe } from "./types.ts";
import { channelKey, expect, isArray, isObject } from "./values.ts";

/** Lets a stream stand between the changes and its listener. */
export interface Adapter<Payload> {
  wrap?(call: (payload: Payload) => unknown, subscription: Subscription): (change: Change) => unknown;
  tap?: Tap;
  onEnd?: () => void;
}

/** Time for a dynamic import of compiled code to arrive. */
const WARNING_DELAY_MS = 200;
let isWarningDue = false;

const collectedTargets = /* @__PURE__ */ new FinalizationRegistry<Watch["gates"]>((gates) =>
  gates.forEach((close) => close()),
);

function watchOf(target: object): Watch {
  let watch = watches.get(target);
  if (!watch) {
    watches.set(target, (watch = createWatch()));
    collectedTargets.register(target, watch.gates);
  }
  return watch;
}

export const isListener = (value: unknown): value is Listener<never> =>
  typeof value === "function" || typeof (value as { update?: unknown } | undefined)?.update === "function";

export const expectListener = (listener: unknown): void =>
  expect(isListener(listener), "a listener: a function or an object with update()", listener);

export const isKey = (value: unknown): value is PropertyKey => /^(string|number|symbol)/.test(typeof value);

export function expectTarget(target: unknown): asserts target is object {
  expect(isObject(target), "an object to observe", target);
}

export const toKeys = (key: unknown): unknown[] => (isArray(key) ? key : [key]);

function warnIfNothingIsCompiled(): void {
  if (hub.hasSource || isWarningDue) return;
  isWarningDue = true;
  setTimeout(() => {
    if (!hub.hasSource) {
      console.warn("onwrite: no compiled code has loaded, so no write is reported. Add the plugin to your build.");
    }
    hub.hasSource = true;
  }, WARNING_DELAY_MS);
}

/** Adds the subscription to the channel of each key, or with `step` -1 takes it out. */
function file(watch: Watch, keys: Set<unknown> | undefined, subscription: Subscription, step: 1 | -1): void {
  const edit = step > 0 ? "add" : "delete";
  const edited = (members = new Set<Subscription>()) => {
    members[edit](subscription);
    return members.size ? { members, audience: undefined } : undefined;
  };
  watch.members[edit](subscription);
  watch.routes = watch.lastRoute = undefined;
  if (!keys) watch.any = edited(watch.any?.members);
  keys?.forEach((key) => {
    const channel = edited(watch.channels.get(key)?.members);
    if (channel) watch.channels.set(key, channel);
    else watch.channels.delete(key);
    if (typeof key === "number" || key === "length" || key === "size") watch.dependents += step;
  });
}

// The closures that outlive `subscribe` are made in the functions below, where neither the target nor a weak
// listener is in scope: closures of one scope share everything that any of them captures.

const invoke = <Payload>(listener: Listener<Payload> | undefined, payload: Payload) =>
  typeof listener === "function" ? listener(payload) : listener?.update(payload);

const strongCall = <Payload>(listener: Listener<Payload>) =>
  typeof listener === "function" ? listener : (payload: Payload) => listener.update(payload);

function weakCall<Payload>(listener: WeakRef<Listener<Payload>>, subscription: Subscription) {
  subscription.isGone = () => !listener.deref();
  return (payload: Payload) => (listener.deref() ? invoke(listener.deref(), payload) : subscription.end());
}

const onceCall =
  <Payload>(call: (payload: Payload) => unknown, subscription: Subscription) =>
  (payload: Payload) => {
    subscription.end();
    return call(payload);
  };

const withPath = (notify: Subscription["notify"]) => (change: Change) =>
  notify(change.path ? change : { ...change, path: [change.key] });

function createSubscription({ signal, onError }: Options, cleanups: (() => void)[]): Subscription {
  const end = () => {
    if (!subscription.active) return;
    subscription.active = false;
    signal?.removeEventListener("abort", end);
    for (const cleanup of cleanups.splice(0)) cleanup();
    // Someone may keep `end`, and it should not keep the listener.
    subscription.notify = end;
  };
  const subscription: Subscription = { order: ++hub.version, active: true, notify: end, onError, end };
  signal?.addEventListener("abort", end);
  return subscription;
}

function join(
  watch: Watch,
  keys: Set<unknown> | undefined,
  subscription: Subscription,
  siblings: Set<Subscription>,
  closeGate: () => void,
) {
  siblings.add(subscription);
  watch.gates.add(closeGate);
  file(watch, keys, subscription, 1);
  return () => {
    siblings.delete(subscription);
    file(watch, keys, subscription, -1);
    watch.gates.delete(closeGate);
    closeGate();
  };
}

/** Subscribes to `keys` (all, if absent) of `target` (every object, if absent). */
export function subscribe<Payload = Change>(
  target: object | undefined,
  keyList: unknown[] | undefined,
  listener: Listener<Payload>,
  options: Options = {},
  adapter: Adapter<Payload> = {},
): Unsubscribe {
  expectListener(listener);
  expect(options && typeof options === "object", "an options object", options);
  const { deep, signal, onError } = options;
  expect(!onError || typeof onError === "function", "a function as onError", onError);
  expect(!signal || signal.addEventListener, "an AbortSignal as signal", signal);

  const keys = keyList && new Set(keyList.map(channelKey.bind(undefined, target)));
  let bits = keys && !deep ? 0 : ALL_BITS;
  if (keys) for (const key of keys) bits |= gateBit(key);

  const cleanups = adapter.onEnd ? [adapter.onEnd] : [];
  const subscription = createSubscription(options, cleanups);
  let call = options.weak ? weakCall(new WeakRef(listener), subscription) : strongCall(listener);
  if (options.once) call = onceCall(call, subscription);
  const notify = adapter.wrap?.(call, subscription) ?? (call as Subscription["notify"]);
  subscription.notify = deep && target ? withPath(notify) : notify;

  const watch = target ? watchOf(target) : bus;
  const siblings = watch.byListener.get(listener) ?? new Set();
  const closeGate = openGate(bits, !target || !!deep);
  watch.byListener.set(listener, siblings);
  cleanups.push(join(watch, keys, subscription, siblings, closeGate));
  if (target && deep) cleanups.push(plant(target, keys, subscription, adapter.tap));
  if (signal?.aborted) subscription.end();
  else warnIfNothingIsCompiled();
  return Object.assign(subscription.end, {
    [Symbol.dispose ?? Symbol.for("Symbol.dispose")]: subscription.end,
  }) as Unsubscribe;
}
