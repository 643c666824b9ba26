// What the output calls an object: the name that it has in code (`process.env`, `Cart.prototype`), or else an id
// (`Account#2`).
import { getPrototypeOf, isObject, isProxy, peek } from "../../runtime/state/values.ts";
import { withoutProxy } from "./object-kinds.ts";

const ids = new WeakMap<object, string>();
const namedIds = new WeakMap<object, string>();
const variableNames = new WeakMap<object, string>();
const globalNames = new WeakMap<object, string>();
const instanceCounts = new Map<string, number>();

function functionName(value: unknown): string | undefined {
  const name = typeof value === "function" && !isProxy(value) && peek(value, "name");
  return name && typeof name === "string" ? name : undefined;
}

export function className(object: object): string {
  for (let holder: object | null = object; holder; holder = getPrototypeOf(holder) as object | null) {
    if (isProxy(holder)) return "Proxy";
    const name =
      holder === object && typeof object !== "function" ? undefined : functionName(peek(holder, "constructor"));
    if (name) return name;
  }
  return "Object";
}

/** Gives a realm's `globalThis`, `process` and `process.env` those names. */
export function nameGlobals(global: typeof globalThis): void {
  const { process } = global as { process?: { env?: unknown } };
  const named = { globalThis: global, process, "process.env": process?.env };
  for (const [name, object] of Object.entries(named)) if (isObject(object)) globalNames.set(object, name);
}

/** The name of a global, a class, a function or a prototype. Other objects have none. */
export function ownName(object: object): string | undefined {
  if (globalNames.has(object) || isProxy(object)) return globalNames.get(object);
  const constructor = peek(object, "constructor");
  const isPrototype = functionName(constructor) && peek(constructor as object, "prototype") === object;
  return isPrototype ? `${functionName(constructor)}.prototype` : functionName(object);
}

/** Under `why` and `audit`, an object is called by the first variable that held it. */
export function nameObject(object: object, name: string): void {
  if (name && !variableNames.has(object)) variableNames.set(object, name);
}

export const variableOf = (object: object): string | undefined => variableNames.get(object);

/** Objects with one name are numbered. A variable's first object goes without its number. */
export function idOf(object: object): string {
  const variable = variableOf(object);
  const known = variable ? namedIds : ids;
  let id = known.get(object) ?? ownName(object);
  if (!id) {
    const name = variable ?? className(withoutProxy(object));
    const count = (instanceCounts.get(name) ?? 0) + 1;
    instanceCounts.set(name, count);
    id = variable && count === 1 ? name : `${name}#${count}`;
  }
  if (!known.has(object)) known.set(object, id);
  return id;
}

/**
 * The label of an object that a variable holds. For plain data, `state` says more than `Object#1`. An instance keeps
 * its id, because a variable such as `req` holds a different one in each call. A function's own name is often
 * that of a wrapper.
 */
export const variableLabel = (name: string, object: object): string =>
  (typeof object === "function" ? name : ownName(object)) ??
  (variableOf(object) || /^(Object|Array|Map|Set|Proxy)$/.test(className(withoutProxy(object))) ? name : idOf(object));
