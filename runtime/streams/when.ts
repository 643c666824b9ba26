import { checkArgument, checkTarget, keysOf } from "../state/arguments.ts";
import { timeOf } from "../state/natives.ts";
import type { Change, KeyOf, Options, ValueOf } from "../state/types.ts";
import { isArray, isMap, isSet } from "../state/values.ts";
import { followGetter, hasGetter } from "../subscriptions/getter.ts";
import { subscribe } from "../subscriptions/subscribe.ts";

/** The value now, as `[value]`; nothing for a private name, which only its class can read. */
function currentValue(target: object, key: unknown): [unknown] | undefined {
  if (isMap(target) && target.has(key)) return [target.get(key)];
  if (isSet(target) && target.has(key)) return [key];
  if (isMap(target) || isSet(target))
    return [key === "size" || Object.hasOwn(target, key as string) ? Reflect.get(target, key as string) : undefined];
  if (key === "time" && timeOf(target) !== undefined) return [timeOf(target)];
  if (typeof key === "string" && key[0] === "#" && !(key in target)) return undefined;
  return [Reflect.get(target, key as PropertyKey)];
}

function createWaiter<Value>(predicate: (value: Value) => unknown, signal: AbortSignal | undefined) {
  let resolve: (value: Value) => void;
  let reject: (error: unknown) => void;
  const waiter = {
    promise: new Promise<Value>((onValue, onError) => {
      resolve = onValue;
      reject = onError;
    }),
    stop: undefined as (() => void) | undefined,
    /** Settles the promise if the value that `read` gives fits. */
    test(read: () => unknown) {
      try {
        const value = read();
        const verdict = predicate(value as Value);
        if (verdict instanceof Promise) {
          verdict.catch(() => {});
          throw new TypeError("onwrite: the predicate of when() returned a promise. It has to answer at once.");
        }
        if (!verdict) return;
        resolve(value as Value);
      } catch (error) {
        reject(error);
      }
      waiter.stop!();
    },
    // After a value has settled the promise, this has no effect.
    onEnd: () =>
      reject(signal?.aborted ? signal.reason : new Error("onwrite: off() ended when() before a value fitted")),
  };
  return waiter;
}

/**
 * A promise of the first value of `key` that fits, the current one included. With `deep`, a change below the value
 * tests it again. Aborting `signal` rejects the promise.
 */
export function when<T extends object, const K extends KeyOf<T>>(
  target: T,
  key: K,
  predicate: (value: ValueOf<T, K>) => unknown,
  options?: Pick<Options, "signal" | "deep">,
): Promise<ValueOf<T, K>>;
/** For a target typed as `this` or a type parameter, where TypeScript cannot resolve `KeyOf<T>`. */
export function when<T extends object, const K extends keyof T>(
  target: T,
  key: K,
  predicate: (value: T[K]) => unknown,
  options?: Pick<Options, "signal" | "deep">,
): Promise<T[K]>;
export function when(
  target: object,
  key: unknown,
  predicate: (value: unknown) => unknown,
  options?: Pick<Options, "signal" | "deep">,
): Promise<unknown> {
  checkTarget(target);
  checkArgument(!isArray(key) || isMap(target) || isSet(target), "one key", key);
  checkArgument(typeof predicate === "function", "a function as predicate", predicate);
  const keys = keysOf(target, [key]);
  let now = currentValue(target, key);
  const signal = options?.signal;
  const waiter = createWaiter(predicate, signal);
  const testAgain = () => waiter.test(() => (currentValue(target, key) ?? now)?.[0]);
  const listener = (change: Change) => {
    if (change.path && change.path.length > 1) return now && testAgain();
    now = [change.value];
    waiter.test(() => change.value);
  };
  let stopGetter: (() => void) | undefined;
  const onEnd = () => {
    stopGetter?.();
    waiter.onEnd();
  };
  waiter.stop = subscribe(target, keys, listener, { signal, deep: options?.deep }, { onEnd });
  if (signal?.aborted) return waiter.promise;
  if (hasGetter(target, key)) stopGetter = followGetter(() => Reflect.get(target, key as PropertyKey), testAgain);
  if (now) waiter.test(() => now![0]);
  return waiter.promise;
}
