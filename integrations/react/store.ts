// What `useSyncExternalStore` needs for one target and key. All components that ask for the same share one store.
//
// React subscribes only after it commits. Just before that, it asks whether the snapshot is still current. A store has
// to know of writes in between, so it listens from the first render.
import { entryOf } from "../../runtime/state/natives.ts";
import { hasEntries, isObject } from "../../runtime/state/values.ts";
import { observe } from "../../runtime/subscriptions/observe.ts";
import { isCollection, isStillSnapshotOf, snapshotOf } from "./snapshot.ts";

export interface Store {
  subscribe(notify: () => void): () => void;
  getSnapshot(): unknown;
}

/** React may discard a render without telling us. A store that gets no subscriber in this time stops listening. */
const COMMIT_TIMEOUT_MS = 10_000;

function read(target: object, key: unknown): unknown {
  if (key === undefined) return target;
  if (key !== "size" && hasEntries(target)) return entryOf(target, key);
  return key === "time" && target instanceof Date ? target.getTime() : Reflect.get(target, key as PropertyKey);
}

/** What a component sees, with no subscription: on a server, say. */
export function takeSnapshot(target: object, key: unknown, deep: boolean): unknown {
  const original = read(target, key);
  const needsCopy =
    isCollection(original) || (isObject(original) && typeof original === "object" && (deep || key === undefined));
  return needsCopy ? snapshotOf(original) : original;
}

/** Returns the function that stops. */
function listen(target: object, key: unknown, deep: boolean, onChange: () => void): () => void {
  if (key === undefined) return observe(target, onChange, { deep });
  let stopInner: (() => void) | undefined;
  // `useObserved(cart, "items")` should show `cart.items.push(x)`, which changes the array and not the cart.
  const followInner = () => {
    const inner = read(target, key);
    stopInner?.();
    stopInner = !deep && isCollection(inner) ? observe(inner, onChange) : undefined;
  };
  const onKeyChange = () => {
    followInner();
    onChange();
  };
  const stop = observe(target, [key as never], onKeyChange, { deep });
  followInner();
  return () => {
    stop();
    stopInner?.();
  };
}

function createStore(target: object, key: unknown, deep: boolean, onIdle: () => void): Store {
  const components = new Set<() => void>();
  let snapshot: unknown;
  let original: unknown;
  let isStale = true;
  let stop: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function start(): void {
    // Writes were missed while the store was not listening, so compare. A deep store cannot, and assumes a change.
    isStale ||= deep || !Object.is(original, read(target, key)) || !isStillSnapshotOf(snapshot, original);
    stop = listen(target, key, deep, () => {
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
      if (isStale) [original, snapshot] = [read(target, key), takeSnapshot(target, key, deep)];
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
