import { checkArgument, checkTarget, keysOf } from "../state/arguments.ts";
import { weakRef, type Weak } from "../state/host.ts";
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

/** It holds the target weakly, so that a promise that never settles does not keep it alive. */
function createWaiter(
  target: Weak<object>,
  key: unknown,
  predicate: (value: unknown) => unknown,
  signal?: AbortSignal,
) {
  let resolve: (value: unknown) => void;
  let reject: (error: unknown) => void;
  let stopGetter: (() => void) | undefined;
  /** The last value of a private name, which cannot be read again. */
  let known: [unknown] | undefined;
  const read = () => currentValue(target.deref() ?? {}, key) ?? known;
  const waiter = {
    promise: new Promise((onValue, onError) => {
      resolve = onValue;
      reject = onError;
    }),
    stop: undefined as (() => void) | undefined,
    /** Settles the promise if the given value fits, or else the present one. */
    test(given?: [unknown]) {
      try {
        const now = given ?? read();
        const verdict = now && predicate(now[0]);
        if (verdict instanceof Promise) {
          verdict.catch(() => {});
          throw new TypeError("onwrite: the predicate of when() returned a promise. It has to answer at once.");
        }
        if (!verdict) return;
        resolve(now[0]);
      } catch (error) {
        reject(error);
      }
      waiter.stop!();
    },
    update({ path, value }: Change) {
      if (path && path.length > 1) return waiter.test();
      if (path && typeof key === "string" && key[0] === "#") known = [value];
      waiter.test([value]);
    },
    followGetter() {
      stopGetter = followGetter(() => read()?.[0], waiter.test);
    },
    onEnd() {
      stopGetter?.();
      // After a value has settled the promise, this has no effect.
      reject(signal?.aborted ? signal.reason : new Error("onwrite: off() ended when() before a value fitted"));
    },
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
  const now = currentValue(target, key);
  const { signal, deep } = options ?? {};
  const waiter = createWaiter(weakRef(target), key, predicate, signal);
  waiter.stop = subscribe(target, keys, waiter, { signal, deep }, waiter);
  if (signal?.aborted) return waiter.promise;
  if (hasGetter(target, key)) waiter.followGetter();
  if (now) waiter.test(now);
  return waiter.promise;
}
