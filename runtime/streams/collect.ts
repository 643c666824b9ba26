import { checkDebounce, checkTarget } from "../state/arguments.ts";
import type { AnyChange, Change, DeepChange, Flushable, Listener, Options } from "../state/types.ts";
import { subscribe, type Adapter } from "../subscriptions/subscribe.ts";
import { createBuffer } from "./buffer.ts";

export interface CollectOptions extends Options {
  /** Wait until no change has come for this many milliseconds. */
  debounce?: number | undefined;
}

function collectAdapter(debounce: number | undefined): Adapter<Change[]> & { flush(): void } {
  let buffer: ReturnType<typeof createBuffer<Change>>;
  return {
    wrap(call, subscription) {
      buffer = createBuffer(call, subscription, debounce);
      return (change) => buffer.add(change, change);
    },
    flush: () => buffer.flush(),
    onEnd: () => buffer.cancel(),
  };
}

/** Calls `listener` with the changes of `target` and everything below it, in one array per microtask. */
export function collect(
  target: object,
  listener: Listener<DeepChange[]>,
  options: CollectOptions & { deep: true },
): Flushable;
/** Calls `listener` with the changes of `target`, in one array per microtask. */
export function collect<T extends object>(
  target: T,
  listener: Listener<AnyChange<T>[]>,
  options?: CollectOptions,
): Flushable;
export function collect(target: object, listener: Listener<never>, options?: CollectOptions): Flushable {
  checkTarget(target);
  checkDebounce(options?.debounce);
  const adapter = collectAdapter(options?.debounce);
  const stop = subscribe(target, undefined, listener as Listener<Change[]>, options, adapter);
  return Object.assign(stop, { flush: adapter.flush });
}
