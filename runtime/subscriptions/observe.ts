import { checkTarget, isKey, keysOf } from "../state/arguments.ts";
import type {
  AnyChange,
  Change,
  DeepChange,
  KeyChange,
  KeyOf,
  Listener,
  Options,
  SomeKeys,
  Unsubscribe,
} from "../state/types.ts";
import { isArray } from "../state/values.ts";
import { isListener } from "./listeners.ts";
import { subscribe } from "./subscribe.ts";

/** Calls `listener` after each change of `target` and of everything below it. */
export function observe(target: object, listener: Listener<DeepChange>, options: Options & { deep: true }): Unsubscribe;
/** Calls `listener` after each change of any property, item or entry of `target`. */
export function observe<T extends object>(target: T, listener: Listener<AnyChange<T>>, options?: Options): Unsubscribe;
/** Calls `listener` after each change of these keys and of everything below them. */
export function observe<T extends object>(
  target: T,
  key: SomeKeys<T>,
  listener: Listener<DeepChange>,
  options: Options & { deep: true },
): Unsubscribe;
/** Calls `listener` after each change of these keys of `target`, however it was made. */
export function observe<T extends object, const K extends KeyOf<T>>(
  target: T,
  key: K | readonly K[],
  listener: Listener<KeyChange<T, K>>,
  options?: Options,
): Unsubscribe;
/** All of `this`, or of a type parameter. */
export function observe<T extends object>(target: T, listener: Listener<Change<T>>, options?: Options): Unsubscribe;
/** A private name of `this`. */
export function observe<T extends object>(
  target: T,
  key: `#${string}`,
  listener: Listener<Change<T, string>>,
  options?: Options,
): Unsubscribe;
/** For a target typed as `this` or a type parameter, where TypeScript cannot resolve `KeyOf<T>`. */
export function observe<T extends object, const K extends keyof T>(
  target: T,
  key: K | readonly K[],
  listener: Listener<Change<T, K, T[K]>>,
  options?: Options,
): Unsubscribe;
export function observe(target: object, second: unknown, third?: unknown, fourth?: Options): Unsubscribe {
  checkTarget(target);
  return isKey(second) || isArray(second) || isListener(third)
    ? subscribe(target, keysOf(target, second), third as Listener, fourth)
    : subscribe(target, undefined, second as Listener, third as Options | undefined);
}
