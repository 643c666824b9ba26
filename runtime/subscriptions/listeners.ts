// Turns a listener and its options into one function to call.
//
// Each closure is made in a small function of its own, where neither the target nor a weak listener is in scope:
// closures of one scope share everything that any of them captures.
import { checkArgument } from "../state/arguments.ts";
import type { Subscription } from "../state/hub.ts";
import type { Listener, Options } from "../state/types.ts";

export type Call<Payload> = (payload: Payload) => unknown;

export const isListener = (value: unknown): value is Listener<never> =>
  typeof value === "function" || typeof (value as { update?: unknown } | undefined)?.update === "function";

export const checkListener = (listener: unknown): void =>
  checkArgument(isListener(listener), "a listener: a function or an object with update()", listener);

const strongCall = <Payload>(listener: Listener<Payload>): Call<Payload> =>
  typeof listener === "function" ? listener : (payload) => listener.update(payload);

function weakCall<Payload>(reference: WeakRef<Listener<Payload>>, subscription: Subscription): Call<Payload> {
  subscription.isGone = () => !reference.deref();
  return (payload) => {
    const listener = reference.deref();
    return listener ? strongCall(listener)(payload) : subscription.end();
  };
}

const onceCall =
  <Payload>(call: Call<Payload>, subscription: Subscription): Call<Payload> =>
  (payload) => {
    subscription.end();
    return call(payload);
  };

export function callFor<Payload>(listener: Listener<Payload>, options: Options, subscription: Subscription) {
  const call = options.weak ? weakCall(new WeakRef(listener), subscription) : strongCall(listener);
  return options.once ? onceCall(call, subscription) : call;
}
