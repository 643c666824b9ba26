// Turns a listener and its options into one function to call.
//
// Each closure is made in a small function of its own, where neither the target nor a weak listener is in scope:
// closures of one scope share everything that any of them captures.
import { handleError } from "../delivery/queue.ts";
import { checkArgument } from "../state/arguments.ts";
import { weakRef, type Weak } from "../state/host.ts";
import type { Subscription } from "../state/shared-types.ts";
import type { Listener, Options, Unsubscribe } from "../state/types.ts";
import { isThenable } from "../state/values.ts";

export type Call<Payload> = (payload: Payload, ...more: unknown[]) => unknown;

export const isListener = (value: unknown): value is Listener<never> =>
  typeof value === "function" || typeof (value as { update?: unknown } | undefined)?.update === "function";

export const checkListener = (listener: unknown): void =>
  checkArgument(isListener(listener), "a listener: a function or an object with update()", listener);

export const strongCall = <Payload>(listener: Listener<Payload>): Call<Payload> =>
  typeof listener === "function" ? listener : (...args) => (listener as { update: Call<Payload> }).update(...args);

function weakCall<Payload>(reference: Weak<Listener<Payload>>, subscription: Subscription): Call<Payload> {
  subscription.isGone = () => !reference.deref();
  return (...args) => {
    const listener = reference.deref();
    return listener ? strongCall(listener)(...args) : subscription.end();
  };
}

const onceCall =
  <Payload>(call: Call<Payload>, subscription: Subscription): Call<Payload> =>
  (...args) => {
    subscription.end();
    return call(...args);
  };

/** With no `onError`, the host reports the rejection by itself. */
const catchingRejection =
  <Payload>(call: Call<Payload>, { onError }: Subscription): Call<Payload> =>
  (...args) => {
    const result = call(...args);
    if (isThenable(result)) result.then(undefined, (error) => handleError(onError, error));
  };

export function callFor<Payload>(listener: Listener<Payload>, options: Options, subscription: Subscription) {
  let call = options.weak ? weakCall(weakRef(listener), subscription) : strongCall(listener);
  if (options.once) call = onceCall(call, subscription);
  return options.onError ? catchingRejection(call, subscription) : call;
}

const DISPOSE = Symbol.dispose ?? Symbol.for("Symbol.dispose");

/** Makes `using` work on it. */
export function disposable(end: () => void): Unsubscribe {
  (end as unknown as Record<symbol, unknown>)[DISPOSE] = end;
  return end as Unsubscribe;
}
