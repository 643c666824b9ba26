// Makes the calls that may run a built-in mutator under another name: `date["set" + unit](n)`, or `assign(a, b)` after
// `const { assign } = Object`. The runtime tells a mutator by what it is, so most such calls only have to reach it.
import type { Caller } from "../../runtime/capture/calls.ts";
import { apply, isObject, type Method } from "../../runtime/state/values.ts";

/** The `caller` of `/internal`. Each realm has its own copy, which knows that realm's `Object.assign`. */
type ChooseCaller = (method: unknown, receiver: unknown, callee: string) => Caller;

type Legacy = Record<"__defineGetter__" | "__defineSetter__", unknown>;

const { bind } = Function.prototype;

export function createAliasCalls(realm: () => typeof globalThis) {
  /** The results of `Object.assign.bind()`, which is what Babel's `_extends` calls. */
  const boundAssigns = new WeakSet<object>();
  let natives: { global: unknown; object: ObjectConstructor; call: unknown; apply: unknown; bind: unknown } | undefined;

  /** Looking up a global is slow in a `vm` context. */
  function nativesNow() {
    const global = realm();
    if (natives?.global === global) return natives;
    const { call, apply, bind } = global.Function.prototype;
    return (natives = { global, object: global.Object, call, apply, bind });
  }

  /** Returns the function that takes the list of arguments, and makes the call. */
  return (caller: ChooseCaller, receiver: unknown, method: unknown, callee: string, site: string): Method => {
    const { object, ...ofFunctions } = nativesNow();
    if (boundAssigns.has(method as object)) method = object.assign;
    else if ((method === ofFunctions.call || method === ofFunctions.apply) && boundAssigns.has(receiver as object))
      receiver = object.assign;

    const chosen = caller(method, receiver, callee) as Method;
    const call = (args: unknown) => chosen(method, receiver, args, site);
    if (method === ofFunctions.bind && receiver === object.assign) {
      return (args) => {
        const bound = call(args) as object;
        if ((args as unknown[]).length < 2) boundAssigns.add(bound);
        return bound;
      };
    }
    const { __defineGetter__, __defineSetter__ } = object.prototype as unknown as Legacy;
    if (typeof method === "function" && (method === __defineGetter__ || method === __defineSetter__)) {
      return (args) => {
        const [key, accessor] = args as unknown[];
        if (!isObject(receiver) || typeof accessor !== "function") return call(args);
        const descriptor = {
          [method === __defineGetter__ ? "get" : "set"]: accessor,
          enumerable: true,
          configurable: true,
        };
        const define = object.defineProperty as Method;
        caller(define, object, callee)(define, object as never, [receiver, key, descriptor], site);
        return undefined;
      };
    }
    // A bound function adds no frame to the program's stack.
    return chosen === apply ? (apply(bind, chosen, [undefined, method, receiver]) as Method) : call;
  };
}
