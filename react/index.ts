import { useMemo, useSyncExternalStore } from "react";
import { computed, depend } from "../reactive/index.ts";
import { checkArgument, checkTarget, isOptions } from "../runtime/state/arguments.ts";
import type { KeyOf, Options, ValueOf } from "../runtime/state/types.ts";
import { observe } from "../runtime/subscriptions/observe.ts";
import { hydrationFor } from "./observed/hydration.ts";
import { isCollection } from "./observed/snapshot.ts";
import { storeFor } from "./observed/store.ts";

export { useCauses } from "./causes.ts";

type HookOptions = Pick<Options, "deep">;

/**
 * Renders again when `target` changes. The result has a new identity after each change; write to `target`, not to it.
 */
export function useObserved<T extends object>(target: T, options?: HookOptions): Readonly<T>;
export function useObserved<T extends object>(target: T, key: undefined, options?: HookOptions): Readonly<T>;
/** The value of `key`. Renders again when it changes, or when the collection that it holds does. */
export function useObserved<T extends object, const K extends Exclude<KeyOf<T>, `#${string}`>>(
  target: T,
  key: K,
  options?: HookOptions,
): ValueOf<T, K>;
/** For a target typed as a type parameter, where TypeScript cannot resolve `KeyOf<T>`. */
export function useObserved<T extends object, const K extends keyof T>(target: T, key: K, options?: HookOptions): T[K];
export function useObserved(target: object, second?: unknown, third?: HookOptions): unknown {
  checkTarget(target);
  const hasNoKey = !third && isOptions(target, second);
  const key = hasNoKey ? undefined : second;
  const deep = !!(hasNoKey ? (second as HookOptions) : third)?.deep;
  const { subscribe, getSnapshot, getServerSnapshot } = useMemo(
    () => hydrationFor(storeFor(target, key, deep), target, key, deep),
    [target, key, deep],
  );
  return useSyncExternalStore(subscribe, getSnapshot, getServerSnapshot);
}

/**
 * The value of `compute`. Renders again only when that changes, or when it is a collection that is changed in place.
 * `deps` lists the props and state that it uses.
 */
export function useComputed<Value>(compute: () => Value, deps: readonly unknown[]): Value {
  checkArgument(Array.isArray(deps), "an array of the props and state that useComputed() uses", deps);
  const { subscribe, getSnapshot } = useMemo(() => {
    const value = computed(compute);
    // A collection keeps its identity when it changes. React is given a box, which does not.
    const result = computed(() => {
      if (isCollection(value.value)) depend(value.value);
      return [value.value] as const;
    });
    return {
      // If `compute` throws, render again: `getSnapshot` then throws the error where an error boundary can catch it.
      subscribe: (notify: () => void) => observe(result, "value", notify, { onError: notify }),
      getSnapshot: () => result.value,
    };
  }, deps);
  return useSyncExternalStore(subscribe, getSnapshot, getSnapshot)[0];
}
