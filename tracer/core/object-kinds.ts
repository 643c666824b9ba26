// Tells kinds of object apart without running the program's code. `instanceof` fails across realms, as in Jest, so it
// is only the fallback for a page, which lacks Node's `util.types`.
import { typeTests } from "../../runtime/state/host.ts";
import { typedLength } from "../../runtime/state/natives.ts";
import {
  attempt,
  getPrototypeOf,
  hasEntries,
  isArray,
  isDate,
  isObject,
  isProxy,
  isView,
  peek,
} from "../../runtime/state/values.ts";

type Test = (value: object) => boolean;

const nodeTests = typeTests as unknown as Record<string, Test | undefined> | undefined;

const testFor = (name: string, constructor: abstract new (...args: never[]) => unknown): Test =>
  nodeTests?.[name] ?? ((value) => !isProxy(value) && value instanceof constructor);

export const isError = testFor("isNativeError", Error);
export const isRegExp = testFor("isRegExp", RegExp);

export const isTypedArray = (value: object): boolean => isView(value) && attempt(typedLength, value) !== undefined;

export const isCollection = (value: unknown): value is object =>
  isObject(value) && (!!attempt(isArray, value) || isView(value) || hasEntries(value) || isDate(value));

type Entries = [key: unknown, value: unknown][];

const entriesOf = (object: object): Entries => [...(object as Headers)];

/** The web's classes that keep their state where no key shows it. */
const HIDDEN_STATE = new Map<unknown, (object: object) => Entries>([
  ["URL", (url) => [["text", (url as URL).href]]],
  ["URLSearchParams", (query) => [["text", (query as URLSearchParams).toString()]]],
  ["Headers", entriesOf],
  ["FormData", entriesOf],
  ["AbortSignal", (signal) => [["aborted", (signal as AbortSignal).aborted]]],
]);

/**
 * For an instance of one of those classes, the function that lists its state. The tag is looked at first, because Node
 * loads all of `fetch` when the global `Headers` is read.
 */
export function hiddenStateReader(object: object): ((object: object) => Entries) | undefined {
  const prototype = getPrototypeOf(object) as object | null;
  const tag = prototype && !isProxy(prototype) && peek(prototype, Symbol.toStringTag);
  const read = HIDDEN_STATE.get(tag);
  return read && prototype === (Reflect.get(globalThis, tag as string) as typeof URL)?.prototype ? read : undefined;
}

/** The target of each Proxy in a page. `browser/client.ts` fills it; in Node it stays empty. */
export const proxyTargets = new WeakMap<object, object>();

export function withoutProxy(object: object): object {
  while (proxyTargets.has(object)) object = proxyTargets.get(object)!;
  return object;
}
