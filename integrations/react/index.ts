import { useMemo, useSyncExternalStore } from "react";
import { checkTarget } from "../../runtime/state/arguments.ts";
import type { KeyOf, Options, ValueOf } from "../../runtime/state/types.ts";
import { isArray, isMap, isObject, isSet } from "../../runtime/state/values.ts";
import { observe } from "../../runtime/subscriptions/observe.ts";

type HookOptions = Pick<Options, "deep">;

const isCollection = (value: unknown): value is object =>
  isObject(value) && (isArray(value) || isMap(value) || isSet(value) || value instanceof Date);

const isPlain = (value: object) => !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype);

/** The same contents under a new identity, which is how React and `useMemo` learn of a change. */
function renew(value: object): object {
  if (isArray(value)) return value.slice();
  const prototype = Object.getPrototypeOf(value) as unknown;
  if (prototype === Map.prototype) return new Map(value as Map<unknown, unknown>);
  if (prototype === Set.prototype) return new Set(value as Set<unknown>);
  if (prototype === Date.prototype) return new Date(value as Date);
  if (isPlain(value)) return Object.setPrototypeOf({ ...value }, prototype as object | null) as object;
  // A copy of an instance would lose its private fields, so this forwards to the real one.
  return new Proxy(value, {
    get(target, key) {
      const member = Reflect.get(target, key) as unknown;
      return typeof member === "function" && key !== "constructor" && !Object.hasOwn(target, key)
        ? member.bind(target)
        : member;
    },
    set(_, key) {
      throw new TypeError(`onwrite: set "${String(key)}" on the observed object, not on what useObserved() returned`);
    },
  });
}

function isStillCopyOf(copy: unknown, value: unknown): boolean {
  if (!isObject(copy) || !isObject(value) || !(isArray(value) || isPlain(value))) return Object.is(copy, value);
  const keys = Object.keys(value);
  return (
    keys.length === Object.keys(copy).length &&
    keys.every((key) => Object.is(Reflect.get(copy, key), Reflect.get(value, key)))
  );
}

function read(target: object, key: unknown): unknown {
  if (key === undefined) return target;
  if (key !== "size" && isMap(target)) return target.get(key);
  if (key !== "size" && isSet(target)) return target.has(key) ? key : undefined;
  return key === "time" && target instanceof Date ? target.getTime() : Reflect.get(target, key as PropertyKey);
}

function createStore(target: object, key: unknown, deep: boolean) {
  let source: unknown;
  let snapshot: unknown;
  function refresh() {
    source = read(target, key);
    const isRenewed =
      isCollection(source) || (isObject(source) && typeof source === "object" && (deep || key === undefined));
    snapshot = isRenewed ? renew(source as object) : source;
  }
  let isStale = true;

  return {
    getSnapshot() {
      if (isStale) refresh();
      isStale = false;
      return snapshot;
    },
    subscribe(notify: () => void) {
      let stopInner: (() => void) | undefined;
      // `useObserved(cart, "items")` should show `cart.items.push(x)`, which changes the array and not the cart.
      const followInner = () => {
        const inner = read(target, key);
        stopInner?.();
        stopInner = key !== undefined && !deep && isCollection(inner) ? observe(inner, invalidate) : undefined;
      };
      const invalidate = () => {
        isStale = true;
        notify();
      };
      const onChange = () => {
        followInner();
        invalidate();
      };
      const stop =
        key === undefined ? observe(target, onChange, { deep }) : observe(target, [key as never], onChange, { deep });
      followInner();
      // Effects run between the render and this call, and may have written.
      if (deep || !Object.is(source, read(target, key)) || !isStillCopyOf(snapshot, source)) invalidate();
      return () => {
        stop();
        stopInner?.();
      };
    },
  };
}

/** Renders again when `target` changes. The result has a new identity after each change; write to `target`, not to it. */
export function useObserved<T extends object>(target: T, options?: HookOptions): Readonly<T>;
export function useObserved<T extends object>(target: T, key: undefined, options?: HookOptions): Readonly<T>;
/** The value of `key`. Renders again when it changes, or when the collection that it holds does. */
export function useObserved<T extends object, const K extends Exclude<KeyOf<T>, `#${string}`>>(
  target: T,
  key: K,
  options?: HookOptions,
): ValueOf<T, K>;
export function useObserved(target: object, second?: unknown, third?: HookOptions): unknown {
  checkTarget(target);
  const isOptions =
    !third &&
    isObject(second) &&
    isPlain(second) &&
    Object.keys(second).every((name) => name === "deep") &&
    !((isMap(target) || isSet(target)) && target.has(second));
  const key = isOptions ? undefined : second;
  const deep = !!(isOptions ? (second as HookOptions) : third)?.deep;
  const { subscribe, getSnapshot } = useMemo(() => createStore(target, key, deep), [target, key, deep]);
  return useSyncExternalStore(subscribe, getSnapshot, getSnapshot);
}
