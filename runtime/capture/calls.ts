// Decides whether a call such as `a.push(x)` runs a built-in mutator. Any object can have a method named `push`, so the
// name is not enough. Comparing with `Array.prototype.push` would miss an iframe's arrays. So we read the function's
// source text, which for a built-in is `function push() { [native code] }`.
import { hears, isHeard } from "../delivery/publish.ts";
import { timeOf } from "../state/natives.ts";
import { registries, shared } from "../state/shared.ts";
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
import { getOrInsert, mutateDate, mutateEntries } from "./collections.ts";
import { mutateProxiedArray } from "./proxies.ts";
import { mayBeHeard, mutateReflectively } from "./reflection.ts";
import { mutateTypedArray } from "./typed-arrays.ts";

export type Caller = (method: Method, receiver: never, args: unknown[], site?: string) => unknown;
export type Mutate = (name: string, method: Method, receiver: never, args: unknown[], site: Site) => unknown;

const ARRAY_MUTATORS = /^(push|pop|(un)?shift|splice|sort|reverse|fill|copyWithin)$/;
const TYPED_ARRAY_MUTATORS = /^(set|sort|reverse|fill|copyWithin)$/;
const COLLECTION_MUTATORS = /^(set|add|delete|clear|getOrInsert(Computed)?)$/;
const DATE_MUTATORS = /^set[A-Z]/;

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

/**
 * A polyfill or a spy on a built-in prototype is not native, and nor is the method that a Proxy of an array hands out.
 * Each is treated as the built-in that it replaces. For any other function this gives `""`.
 */
function replacedBuiltInName(method: Method, receiver: object, callee: string): string {
  const name = callee.slice(callee.lastIndexOf(".") + 1);
  const prototypes = [Array.prototype, Map.prototype, Set.prototype, Date.prototype] as object[];
  const isInstalled = prototypes.some((prototype) => prototype[name as never] === method);
  return isInstalled || (isProxy(receiver) && attempt(isArray, receiver)) ? name : "";
}

/** Several built-ins share a name, as `set` of maps and of typed arrays do. So the caller checks each receiver. */
function callerNamed(name: string): Caller {
  const ofArrays = ARRAY_MUTATORS.test(name);
  const ofTypedArrays = TYPED_ARRAY_MUTATORS.test(name);
  const ofEntries = COLLECTION_MUTATORS.test(name);
  const isUpsert = /^getOrInsert/.test(name);
  const ofDates = DATE_MUTATORS.test(name);

  function mutatorFor(receiver: object, args: unknown[]): Mutate | false {
    if (ofArrays && attempt(isArray, receiver)) {
      // A mutator can change any index. Index 0 stands for them all: with `true`, a listener of any index counts.
      const isDirect = hears(registries.get(receiver), 0, true);
      if (isDirect) return mutateArray;
      return isHeard(receiver, 0, true) && (isProxy(receiver) ? mutateProxiedArray : mutateArray);
    }
    if (ofTypedArrays && isView(receiver)) return isHeard(receiver, 0, true) && mutateTypedArray;
    if (ofEntries && hasEntries(receiver))
      return (name === "clear" || isHeard(receiver, args[0], true)) && (isUpsert ? getOrInsert : mutateEntries);
    return ofDates && isHeard(receiver, "time") && timeOf(receiver) !== undefined && mutateDate;
  }

  return (method, receiver, args, site) => {
    const mutate = mutatorFor(receiver, args);
    if (!mutate) return apply(method, receiver, args);
    if (!isUpsert) shared.guards?.checkCall(name, receiver, args, site);
    return mutate(name, method, receiver, args, site);
  };
}

const nativeCallers = new WeakMap<Method, Caller>();

const callReflective: Caller = (method, receiver, args, site) =>
  mutateReflectively(nativeName(method) || method.name, method, receiver, args, site);

/** Turns the second argument of `f.apply` into an array, by the engine's own rules and with its errors. */
const toList = (list: unknown) => apply((...items: unknown[]) => items, undefined, (list ?? []) as unknown[]);

/** For `f.call(a, x)` and `f.apply(a, [x])`, where `f` is a built-in. */
const callThroughCallOrApply: Caller = (callOrApply, method: Method, args, site) => {
  const receiver = args[0] as never;
  const rest = nativeName(callOrApply) === "call" ? args.slice(1) : toList(args[1]);
  return reportingCaller(method, receiver, "")(method, receiver, rest, site);
};

const isMutatorCache = new WeakMap<object, boolean>();

/** Whether `value` is a built-in mutator. Hot loops often hold `hasOwnProperty.call(…)`, so the answer is cached. */
function isMutator(value: unknown): boolean {
  if (typeof value !== "function") return false;
  let answer = isMutatorCache.get(value);
  if (answer === undefined) {
    const name = nativeName(value as Method);
    answer = ARRAY_MUTATORS.test(name) || COLLECTION_MUTATORS.test(name) || DATE_MUTATORS.test(name);
    isMutatorCache.set(value, answer);
  }
  return answer || isReflective(value);
}

/** For `Reflect.apply(f, a, [x])`. */
const callThroughReflectApply: Caller = (_, __, args, site) =>
  isMutator(args[0]) && isObject(args[2])
    ? callThroughCallOrApply(APPLY as Method, args[0] as never, args.slice(1), site)
    : apply(apply, undefined, args);

/**
 * The function that makes this call: `Reflect.apply`, or one that also reports. `callee` is the call's source text.
 * `onlyNames` says that the gate is negative, so nobody hears what the methods of a collection change.
 */
export function reportingCaller(method: Method, receiver: unknown, callee: string, onlyNames = false): Caller {
  if (method === CALL || method === APPLY) return isMutator(receiver) ? callThroughCallOrApply : apply;
  if (method === apply) return callThroughReflectApply;
  if (isReflective(method)) return callReflective;
  if (onlyNames || !mayBeHeard(receiver)) return apply;
  const known = nativeCallers.get(method);
  if (known) return known;
  const name = nativeName(method) || replacedBuiltInName(method, receiver, callee);
  if (!name) return apply;
  const caller = callerNamed(name);
  if (nativeName(method)) nativeCallers.set(method, caller);
  return caller;
}
