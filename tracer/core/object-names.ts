// What an object is called in a line: as the code would say it where it has a name, and else `Account#2`.
import { getPrototypeOf, isObject, isProxy, peek } from "../../runtime/state/values.ts";
import { withoutProxy } from "./object-kinds.ts";

const ids = new WeakMap<object, string>();
const wellKnown = new WeakMap<object, string>();
const counts = new Map<string, number>();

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

/** Names a realm's global object, and what everybody knows by its place there. */
export function nameGlobals(global: typeof globalThis): void {
  const { process } = global as { process?: { env?: unknown } };
  const named = { globalThis: global, process, "process.env": process?.env };
  for (const [name, object] of Object.entries(named)) if (isObject(object)) wellKnown.set(object, name);
}

export function ownName(object: object): string | undefined {
  if (wellKnown.has(object) || isProxy(object)) return wellKnown.get(object);
  const constructor = peek(object, "constructor");
  const isPrototype = functionName(constructor) && peek(constructor as object, "prototype") === object;
  return isPrototype ? `${functionName(constructor)}.prototype` : functionName(object);
}

export function idOf(object: object): string {
  let id = ids.get(object) ?? ownName(object);
  if (!id) {
    const name = className(withoutProxy(object));
    counts.set(name, (counts.get(name) ?? 0) + 1);
    id = `${name}#${counts.get(name)}`;
  }
  if (!ids.has(object)) ids.set(object, id);
  return id;
}

/** A variable's name says more than `Object#1`. An instance keeps its id, since one name holds many in turn. */
export const variableLabel = (name: string, object: object): string =>
  ownName(object) ?? (/^(Object|Array|Map|Set|Proxy)$/.test(className(withoutProxy(object))) ? name : idOf(object));
