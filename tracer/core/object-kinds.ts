// Tells kinds of object apart, by Node's own tests where there are any. None of it runs the program's code.
import { typeTests } from "../../runtime/state/host.ts";
import { attempt, hasEntries, isArray, isObject, isProxy, isView } from "../../runtime/state/values.ts";

type Test = (value: object) => boolean;

const ofNode = typeTests as unknown as Record<string, Test | undefined> | undefined;

const kind = (name: string, constructor: abstract new (...args: never[]) => unknown): Test =>
  ofNode?.[name] ?? ((value) => !isProxy(value) && value instanceof constructor);

export const isDate = kind("isDate", Date);
export const isError = kind("isNativeError", Error);
export const isRegExp = kind("isRegExp", RegExp);

export const isCollection = (value: unknown): value is object =>
  isObject(value) && (!!attempt(isArray, value) || isView(value) || hasEntries(value) || isDate(value));

/** In a page, the object behind each Proxy. */
export const proxyTargets = new WeakMap<object, object>();

export function withoutProxy(object: object): object {
  while (proxyTargets.has(object)) object = proxyTargets.get(object)!;
  return object;
}
