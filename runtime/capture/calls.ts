// Tells a built-in mutator by what it is: not by the name that it is called under, nor by its realm.
import { hears, isHeard } from "../delivery/publish.ts";
import { hub, watches } from "../state/hub.ts";
import { timeOf } from "../state/natives.ts";
import {
  apply,
  attempt,
  hasEntries,
  isArray,
  isObject,
  isProxy,
  isView,
  type Method,
  type Site,
} from "../state/values.ts";
import { mutateArray } from "./arrays.ts";
import { mutateDate, mutateEntries } from "./collections.ts";
import { mutateUnseenArray } from "./proxies.ts";
import { mayBeHeard, mutateReflectively } from "./reflection.ts";
import { mutateTypedArray } from "./typed-arrays.ts";

export type Caller = (method: Method, receiver: never, args: unknown[], site?: string) => unknown;
export type Mutate = (name: string, method: Method, receiver: never, args: unknown[], site: Site) => unknown;

const OF_ARRAYS = /^(push|pop|(un)?shift|splice|sort|reverse|fill|copyWithin)$/;
const OF_TYPED_ARRAYS = /^(set|sort|reverse|fill|copyWithin)$/;
const OF_ENTRIES = /^(set|add|delete|clear)$/;
const OF_DATES = /^set[A-Z]/;

const { call: CALL, apply: APPLY, toString } = Function.prototype;
const nativeNames = new WeakMap<Method, string>();

/** The name that the engine gave a built-in; `""` for any other function. */
function nativeName(method: Method): string {
  let name = nativeNames.get(method);
  if (name === undefined) {
    name = /^\s*function (\w+)\(\) \{\s*\[native code]/.exec(apply(toString, method, []))?.[1] ?? "";
    nativeNames.set(method, name);
  }
  return name;
}

const isReflective = (method: unknown) =>
  method === Object.assign ||
  method === Object.defineProperty ||
  method === Object.defineProperties ||
  method === Reflect.set ||
  method === Reflect.defineProperty ||
  method === Reflect.deleteProperty;

/** A polyfill, a spy, or the method that a Proxy of an array hands out, stands for the built-in of its name. */
function standInName(method: Method, receiver: object, callee: string): string {
  const name = callee.slice(callee.lastIndexOf(".") + 1);
  const prototypes = [Array.prototype, Map.prototype, Set.prototype, Date.prototype] as unknown as Record<
    string,
    unknown
  >[];
  const isInstalled = prototypes.some((prototype) => prototype[name] === method);
  return isInstalled || (isProxy(receiver) && attempt(isArray, receiver)) ? name : "";
}

/** The caller for the built-ins that have this name. Which of them it is, the receiver shows at each call. */
function callerNamed(name: string): Caller {
  const ofArrays = OF_ARRAYS.test(name);
  const ofTypedArrays = OF_TYPED_ARRAYS.test(name);
  const ofEntries = OF_ENTRIES.test(name);
  const ofDates = OF_DATES.test(name);

  function mutatorFor(receiver: object, args: unknown[]): Mutate | undefined {
    if (ofArrays && attempt(isArray, receiver)) {
      const isDirect = hears(watches.get(receiver), 0, true);
      if (isDirect) return mutateArray;
      return isHeard(receiver, 0, true) ? (isProxy(receiver) ? mutateUnseenArray : mutateArray) : undefined;
    }
    if (ofTypedArrays && isView(receiver)) return isHeard(receiver, 0, true) ? mutateTypedArray : undefined;
    if (ofEntries && hasEntries(receiver))
      return name === "clear" || isHeard(receiver, args[0], true) ? mutateEntries : undefined;
    return ofDates && isHeard(receiver, "time") && timeOf(receiver) !== undefined ? mutateDate : undefined;
  }

  return (method, receiver, args, site) => {
    const mutate = mutatorFor(receiver, args);
    if (!mutate) return apply(method, receiver, args);
    hub.guards?.checkCall(name, receiver, args, site);
    return mutate(name, method, receiver, args, site);
  };
}

const nativeCallers = new WeakMap<Method, Caller>();

const callReflective: Caller = (method, receiver, args, site) =>
  mutateReflectively(nativeName(method) || method.name, method, receiver, args, site);

const toList = (list: unknown) => apply((...items: unknown[]) => items, undefined, (list ?? []) as unknown[]);

/** For `f.call(a, x)` and `f.apply(a, [x])`, where `f` is a built-in. */
const callBorrowed: Caller = (borrower, method: Method, args, site) => {
  const receiver = args[0] as never;
  const rest = nativeName(borrower) === "call" ? args.slice(1) : toList(args[1]);
  return reportingCaller(method, receiver, "")(method, receiver, rest, site);
};

const mutators = new WeakMap<object, boolean>();

/** The answer is kept, since programs borrow `hasOwnProperty` and their own functions in hot loops. */
function isMutator(value: unknown): boolean {
  if (typeof value !== "function") return false;
  let isOne = mutators.get(value);
  if (isOne === undefined) {
    const name = nativeName(value as Method);
    isOne = OF_ARRAYS.test(name) || OF_ENTRIES.test(name) || OF_DATES.test(name);
    mutators.set(value, isOne);
  }
  return isOne || isReflective(value);
}

/** For `Reflect.apply(f, a, [x])`. */
const callApplied: Caller = (_, __, args, site) =>
  isMutator(args[0]) && isObject(args[2])
    ? callBorrowed(APPLY as Method, args[0] as never, args.slice(1), site)
    : apply(apply, undefined, args);

/** The function that makes this call: `Reflect.apply`, or one that also reports. `callee` is the call's source text. */
export function reportingCaller(method: Method, receiver: unknown, callee: string): Caller {
  if (method === CALL || method === APPLY) return isMutator(receiver) ? callBorrowed : apply;
  if (method === apply) return callApplied;
  if (isReflective(method)) return callReflective;
  if (!mayBeHeard(receiver)) return apply;
  const known = nativeCallers.get(method);
  if (known) return known;
  const name = nativeName(method) || standInName(method, receiver, callee);
  if (!name) return apply;
  const caller = callerNamed(name);
  if (nativeName(method)) nativeCallers.set(method, caller);
  return caller;
}
