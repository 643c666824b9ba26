// Tells kinds of object apart without running the program's code. `instanceof` fails across realms, as in Jest, so it
// is only the fallback for a page, which lacks Node's `util.types`.
import { typeTests } from "../../runtime/state/host.ts";
import { attempt, hasEntries, isArray, isObject, isProxy, isView } from "../../runtime/state/values.ts";

type Test = (value: object) => boolean;

const nodeTests = typeTests as unknown as Record<string, Test | undefined> | undefined;

const testFor = (name: string, constructor: abstract new (...args: never[]) => unknown): Test =>
  nodeTests?.[name] ?? ((value) => !isProxy(value) && value instanceof constructor);

export const isDate = testFor("isDate", Date);
export const isError = testFor("isNativeError", Error);
export const isRegExp = testFor("isRegExp", RegExp);

export const isCollection = (value: unknown): value is object =>
  isObject(value) && (!!attempt(isArray, value) || isView(value) || hasEntries(value) || isDate(value));

const hrefOf = Object.getOwnPropertyDescriptor(URL.prototype, "href")!.get!;
const { toString: queryOf } = URLSearchParams.prototype;

/** A URL and its search parameters keep their state where no key shows it. For any other object this gives nothing. */
export function textOfUrl(object: object): string | undefined {
  const prototype: unknown = Object.getPrototypeOf(object);
  const read = prototype === URL.prototype ? hrefOf : prototype === URLSearchParams.prototype ? queryOf : undefined;
  return read && attempt((url) => read.call(url) as string, object);
}

/** The target of each Proxy in a page. `browser/client.ts` fills it; in Node it stays empty. */
export const proxyTargets = new WeakMap<object, object>();

export function withoutProxy(object: object): object {
  while (proxyTargets.has(object)) object = proxyTargets.get(object)!;
  return object;
}
