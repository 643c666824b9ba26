import { checkArgument, checkTarget } from "../state/arguments.ts";
import { timeOf } from "../state/natives.ts";
import type { KeyOf, Options, ValueOf } from "../state/types.ts";
import { isArray, isMap, isSet } from "../state/values.ts";
import { keysOf } from "../subscriptions/observe.ts";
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
    update({ value }: { value: unknown }) {
      try {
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

/** A promise of the first value of `key` that fits, the current one included. Aborting `signal` rejects it. */
export function when<T extends object, const K extends KeyOf<T>>(
  target: T,
  key: K,
  predicate: (value: ValueOf<T, K>) => unknown,
  options?: Pick<Options, "signal">,
): Promise<ValueOf<T, K>>;
/** For a target typed as `this` or a type parameter, where TypeScript cannot resolve `KeyOf<T>`. */
export function when<T extends object, const K extends keyof T>(
  target: T,
  key: K,
  predicate: (value: T[K]) => unknown,
  options?: Pick<Options, "signal">,
): Promise<T[K]>;
export function when(
  target: object,
  key: unknown,
  predicate: (value: unknown) => unknown,
  options?: Pick<Options, "signal">,
): Promise<unknown> {
  checkTarget(target);
  checkArgument(!isArray(key) || isMap(target) || isSet(target), "one key", key);
  checkArgument(typeof predicate === "function", "a function as predicate", predicate);
  const keys = keysOf(target, [key]);
  const now = currentValue(target, key);
  const signal = options?.signal;
  const waiter = createWaiter(predicate, signal);
  waiter.stop = subscribe(target, keys, waiter, { signal }, waiter);
  if (now && !signal?.aborted) waiter.update({ value: now[0] });
  return waiter.promise;
}
