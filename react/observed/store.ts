// The store behind `useObserved`, for one target and key. All components that ask for the same share one store.
//
// React subscribes only after it commits. Just before that, it asks whether the snapshot is still current. A store has
// to know of writes in between, so it listens from the first render.
import { graph } from "../../reactive/shared-graph.ts";
import { entryOf } from "../../runtime/state/natives.ts";
import type { Change } from "../../runtime/state/types.ts";
import { hasEntries, isDate, isObject } from "../../runtime/state/values.ts";
import { followGetter, hasGetter } from "../../runtime/subscriptions/getter.ts";
import { observe } from "../../runtime/subscriptions/observe.ts";
import { notePath, renew, withRenewed, type Renewed } from "./renewed.ts";
import { isCollection, isStillSnapshotOf, snapshotOf } from "./snapshot.ts";

export interface Store {
  subscribe(notify: () => void): () => void;
  getSnapshot(): unknown;
}

/** React may discard a render without telling us. A store that gets no subscriber in this time stops listening. */
const COMMIT_TIMEOUT_MS = 10_000;

export function read(target: object, key: unknown): unknown {
  if (key === undefined) return target;
  if (key !== "size" && hasEntries(target)) return entryOf(target, key);
  return key === "time" && isDate(target) ? target.getTime() : Reflect.get(target, key as PropertyKey);
}

/** What a component sees of `original`, the value under `key`. */
export function takeSnapshot(original: unknown, key: unknown, deep: boolean): unknown {
  const needsCopy =
    isCollection(original) || (isObject(original) && typeof original === "object" && (deep || key === undefined));
  return needsCopy ? snapshotOf(original) : original;
}

/** Returns the function that stops. */
function listen(target: object, key: unknown, deep: boolean, onChange: (change?: Change) => void): () => void {
  if (key === undefined) return observe(target, onChange, { deep });
  let stopInner: (() => void) | undefined;
  // `useObserved(cart, "items")` should show `cart.items.push(x)`, which changes the array and not the cart.
  const followInner = () => {
    const inner = read(target, key);
    stopInner?.();
    stopInner = !deep && isCollection(inner) ? observe(inner, onChange) : undefined;
  };
  const onKeyChange = (change?: Change) => {
    followInner();
    onChange(change);
  };
  const stop = observe(target, [key as never], onKeyChange, { deep });
  let stopGetter: (() => void) | undefined;
  if (hasGetter(target, key)) {
    // With the graph in use, a change is heard at once and not in a microtask.
    graph();
    stopGetter = followGetter(() => read(target, key), onKeyChange);
  }
  followInner();
  return () => {
    stop();
    stopGetter?.();
    stopInner?.();
  };
}

function createStore(target: object, key: unknown, deep: boolean, onIdle: () => void): Store {
  const components = new Set<() => void>();
  let snapshot: unknown;
  let original: unknown;
  let isStale = true;
  const renewed: Renewed = { children: new Map() };
  /** Under `deep`: the objects in or below which something has changed since the last snapshot. */
  const changed = new Set<unknown>();
  let stop: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function start(): void {
    // Writes were missed while the store was not listening, so compare. A deep store cannot, and assumes a change.
    isStale ||= deep || !Object.is(original, read(target, key)) || !isStillSnapshotOf(snapshot, original);
    stop = listen(target, key, deep, (change) => {
      if (change?.path) notePath(changed, target, change.path);
      isStale = true;
      for (const notify of [...components]) notify();
    });
  }

  function stopIfIdle(): void {
    if (components.size) return;
    stop?.();
    stop = undefined;
    onIdle();
  }

  return {
    getSnapshot() {
      if (!stop) {
        start();
        timer = setTimeout(stopIfIdle, COMMIT_TIMEOUT_MS);
        (timer as { unref?(): void }).unref?.();
      }
      if (isStale) {
        original = read(target, key);
        if (changed.size && isObject(original)) renew(renewed, original, changed);
        changed.clear();
        snapshot = withRenewed(takeSnapshot(original, key, deep), original, renewed);
      }
      isStale = false;
      return snapshot;
    },
    subscribe(notify) {
      clearTimeout(timer);
      components.add(notify);
      if (!stop) start();
      if (isStale) notify();
      return () => {
        components.delete(notify);
        stopIfIdle();
      };
    },
  };
}

/** The stores that are in use, by target: shallow ones first, then deep ones, each by key. */
const stores = new WeakMap<object, [Map<unknown, Store>, Map<unknown, Store>]>();

export function storeFor(target: object, key: unknown, deep: boolean): Store {
  if (!stores.has(target)) stores.set(target, [new Map(), new Map()]);
  const byKey = stores.get(target)![deep ? 1 : 0];
  const store: Store =
    byKey.get(key) ?? createStore(target, key, deep, () => byKey.get(key) === store && byKey.delete(key));
  byKey.set(key, store);
  return store;
}
