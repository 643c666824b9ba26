// Tells a native mutator from a method that only shares its name.
import { isHeard } from "../delivery/publish.ts";
import { apply, attempt, isArray, isMap, isSet, peek, type Method } from "../state/values.ts";
import { mutateArray } from "./arrays.ts";
import { mutateDate, mutateEntries, timeOf } from "./collections.ts";
import { mayBeHeard, mutateReflectively } from "./reflection.ts";

export type Caller = (method: Method, receiver: never, args: unknown[], site?: string) => unknown;
type Mutate = (name: string, method: Method, receiver: never, args: unknown[], site: string | undefined) => unknown;

const { toString } = Function.prototype;
const callers = new WeakMap<Method, Caller>();

/** The name is all that tells another realm's built-ins apart, so the receiver is checked at each call. */
function callerFor(method: Method, name: string): Caller {
  const isBuiltIn = (holder: object) => {
    const own = peek(holder, name);
    return own === method || (typeof own === "function" && apply(toString, own, []) === apply(toString, method, []));
  };
  const when =
    (fits: (receiver: object, args: unknown[]) => unknown, mutate: Mutate, otherwise: Caller = apply): Caller =>
    (called, receiver, args, site) =>
      fits(receiver, args) ? mutate(name, called, receiver, args, site) : otherwise(called, receiver, args, site);

  let caller: Caller = apply;
  if (isBuiltIn(Array.prototype))
    caller = when((array) => isHeard(array, 0, true) && attempt(isArray, array), mutateArray);
  if (isBuiltIn(Date.prototype))
    caller = when((date) => isHeard(date, "time") && timeOf(date) !== undefined, mutateDate);
  if (isBuiltIn(Map.prototype) || isBuiltIn(Set.prototype)) {
    const fits = (target: object, args: unknown[]) =>
      (name === "clear" || isHeard(target, args[0], true)) && (isMap(target) || isSet(target));
    caller = when(fits, mutateEntries);
  }
  if (isBuiltIn(Object) || isBuiltIn(Reflect)) {
    caller = when((namespace) => namespace === Object || namespace === Reflect, mutateReflectively, caller);
  }
  return caller;
}

/** The function that makes this call: `Reflect.apply`, or one that also reports. `callee` is the call's source text. */
export function reportingCaller(method: Method, receiver: unknown, callee: string): Caller {
  if (receiver !== Object && receiver !== Reflect && !mayBeHeard(receiver)) return apply;
  let caller = callers.get(method);
  if (!caller) callers.set(method, (caller = callerFor(method, callee.slice(callee.lastIndexOf(".") + 1))));
  return caller;
}
