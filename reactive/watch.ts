import { handleError } from "../runtime/delivery/queue.ts";
import { checkArgument, checkDebounce, checkOptions } from "../runtime/state/arguments.ts";
import { internalSubscription, untracked } from "../runtime/state/shared.ts";
import type { Change, Options, Unsubscribe } from "../runtime/state/types.ts";
import { is, isObject, isThenable } from "../runtime/state/values.ts";
import { createBuffer } from "../runtime/streams/buffer.ts";
import { disposable } from "../runtime/subscriptions/listeners.ts";
import { dependOnAll } from "./depend.ts";
import type { Deferral } from "./effect.ts";
import { graph } from "./shared-graph.ts";

export interface WatchOptions extends Pick<Options, "signal" | "once" | "onError"> {
  /** Also call when anything below the value changes. */
  deep?: boolean | undefined;
  /** Also call at once, with `undefined` as the old value. */
  immediate?: boolean | undefined;
  /** Wait until no change has come for this many milliseconds. */
  debounce?: number | undefined;
  /** Outlive the effect or computed value in which it is made. */
  detached?: boolean | undefined;
}

/** `flush()` makes the call that is waiting, now. */
type Stop = Unsubscribe & { flush(): void };

/**
 * Tracks `source` alone, and calls `callback` once per microtask in which its value changed. What `callback` reads is no
 * dependency. Returns the function that ends it.
 */
export function watch<Value>(
  source: () => Value,
  callback: (value: Value, oldValue: Value, causes: Change[]) => unknown,
  options?: WatchOptions & { immediate?: false | undefined },
): Stop;
export function watch<Value>(
  source: () => Value,
  callback: (value: Value, oldValue: Value | undefined, causes: Change[]) => unknown,
  options?: WatchOptions,
): Stop;
export function watch(
  source: () => unknown,
  callback: (value: unknown, oldValue: unknown, causes: Change[]) => unknown,
  options: WatchOptions = {},
): Stop {
  checkArgument(typeof source === "function", "a function to watch", source);
  checkArgument(typeof callback === "function", "a function as callback", callback);
  checkOptions(options);
  const { signal, once, onError, deep, immediate, debounce, detached } = options;
  checkDebounce(debounce);

  const { computed, effect } = graph();
  const result = computed(source);
  const subscription = { ...internalSubscription(0), onError };
  let value: unknown;
  /** Whether the source has given a value since the last call. It has not if it threw. */
  let isDue = false;

  function readSource(): void {
    const oldValue = value;
    value = result.value;
    isDue = !is(value, oldValue) || (!!deep && isObject(value));
    if (deep && isObject(value)) dependOnAll(value, true);
  }

  function call(oldValue: unknown, causes: Change[]): void {
    if (once) stop();
    try {
      const outcome = untracked(() => callback(value, oldValue, causes));
      if (onError && isThenable(outcome)) outcome.then(undefined, (error) => handleError(onError, error));
    } catch (error) {
      handleError(onError, error);
    }
  }

  function deliver(causes: Change[]): void {
    const oldValue = value;
    isDue = false;
    deferral.run!(causes);
    if (isDue) call(oldValue, causes);
  }

  const buffer = createBuffer<Change[]>((lists) => deliver([...new Set(lists.flat())]), subscription, debounce);
  const deferral: Deferral = { notify: (causes) => buffer.add(causes, causes[0]) };
  let hasThrown = true;
  // An effect's clean-up runs before each new run, but we need one only at the end. So it belongs to an outer effect,
  // which reads nothing and never runs again.
  const stop = effect(
    () => {
      effect(() => (readSource(), (hasThrown = false)), { onError, deferral });
      return () => {
        subscription.active = false;
        buffer.cancel();
      };
    },
    { signal, detached },
  );
  if (immediate && !hasThrown) call(undefined, []);

  function flush(): void {
    // Inside a batch, the effect has been marked but has not yet told the buffer.
    buffer.add([], undefined);
    buffer.flush();
    buffer.cancel();
  }
  return Object.assign(disposable(stop), { flush });
}
