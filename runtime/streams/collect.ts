import { checkArgument, checkTarget } from "../state/arguments.ts";
import type { AnyChange, Change, DeepChange, Listener, Options, Unsubscribe } from "../state/types.ts";
import { subscribe, type Adapter } from "../subscriptions/subscribe.ts";
import { createBuffer } from "./buffer.ts";

export interface CollectOptions extends Options {
  /** Wait until no change has come for this many milliseconds. */
  debounce?: number | undefined;
}

function collectAdapter(debounce: number | undefined): Adapter<Change[]> {
  let cancel: () => void;
  return {
    wrap(call, subscription) {
      const buffer = createBuffer(call, subscription, debounce);
      cancel = buffer.cancel;
      return (change) => buffer.add(change, change);
    },
    onEnd: () => cancel(),
  };
}

/** Calls `listener` with the changes of `target` and everything below it, in one array per microtask. */
export function collect(
  target: object,
  listener: Listener<DeepChange[]>,
  options: CollectOptions & { deep: true },
): Unsubscribe;
/** Calls `listener` with the changes of `target`, in one array per microtask. */
export function collect<T extends object>(
  target: T,
  listener: Listener<AnyChange<T>[]>,
  options?: CollectOptions,
): Unsubscribe;
export function collect(target: object, listener: Listener<never>, options?: CollectOptions): Unsubscribe {
  checkTarget(target);
  const debounce = options?.debounce;
  const isValid = debounce === undefined || (Number.isFinite(debounce) && debounce >= 0);
  checkArgument(isValid, "milliseconds, 0 or more, as debounce", debounce);
  return subscribe(target, undefined, listener as Listener<Change[]>, options, collectAdapter(debounce));
}
