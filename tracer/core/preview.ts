// Shows values without running any of the program's code. `util.inspect` would run a `Symbol.toStringTag` getter,
// an error's `stack` getter and a Proxy's traps further up a prototype chain.
import {
  attempt,
  hasEntries,
  isDate,
  isMap,
  isObject,
  isProxy,
  isSet,
  isView,
  peek,
} from "../../runtime/state/values.ts";
import { isError, isRegExp, withoutProxy } from "./object-kinds.ts";
import { className } from "./object-names.ts";
import { escapeControls, isName, shorten } from "./text.ts";

const MAX_LENGTH = 60;
export const MAX_ENTRIES = 6;
const MAX_DEPTH = 2;

/** Takes the place of an object that must not be kept alive, and is shown as that object was. */
export class Previewed {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  static of = (object: object): Previewed => new Previewed(preview(object));

  static textOf = (object: object): string | undefined => (#text in object ? object.#text : undefined);
}

function list(entries: Iterable<unknown>, show: (entry: never) => string): string {
  const shown = [];
  for (const entry of entries) {
    if (shown.push(shown.length < MAX_ENTRIES ? show(entry as never) : "…") > MAX_ENTRIES) break;
  }
  return shown.join(", ");
}

function showObject(object: object, depth: number): string {
  if (isProxy(object)) return "[Proxy]";
  const known = Previewed.textOf(object);
  if (known) return known;
  if (typeof object === "function") return `[function ${showKey(peek(object, "name") || "anonymous")}]`;
  if (isDate(object))
    return Date.prototype.toJSON.call(new Date(Date.prototype.getTime.call(object))) ?? "Invalid Date";
  const name = className(object);
  if (isError(object)) return `${name}(${show(peek(object, "message") ?? "", depth)})`;
  if (isRegExp(object)) return String(new RegExp(Reflect.get(RegExp.prototype, "source", object)));
  if (depth >= MAX_DEPTH) return `[${name}]`;

  const inner = (value: unknown) => show(value, depth + 1);
  const property = (key: PropertyKey) => {
    const descriptor = Object.getOwnPropertyDescriptor(object, key);
    return !descriptor ? "empty" : "value" in descriptor ? inner(descriptor.value) : "[getter]";
  };
  if (Array.isArray(object)) return `[${list(Array.prototype.keys.call(object), property)}]`;
  if (isView(object)) return `${name} [${list(Uint8Array.prototype.values.call(object), inner)}]`;
  if (isSet(object)) return `${name} {${list(Set.prototype.values.call(object), inner)}}`;
  if (isMap(object)) {
    return `${name} {${list(Map.prototype.entries.call(object), ([key, value]: [unknown, unknown]) => `${inner(key)} => ${inner(value)}`)}}`;
  }
  return `${name === "Object" ? "" : `${name} `}{${list(Object.keys(object), (key: string) => `${showKey(key)}: ${property(key)}`)}}`;
}

const showKey = (key: unknown) => (isName(key) ? key : show(key, MAX_DEPTH));

function show(value: unknown, depth: number): string {
  // A module that has not finished loading throws when it is looked at.
  if (isObject(value)) return attempt((object) => showObject(object, depth), withoutProxy(value)) ?? "[object]";
  if (typeof value === "string") return JSON.stringify(shorten(value, MAX_LENGTH - 2));
  return typeof value === "bigint" ? `${value}n` : Object.is(value, -0) ? "-0" : String(value);
}

/** One short line of plain text. */
export const preview = (value: unknown): string => shorten(escapeControls(show(value, 0)), MAX_LENGTH);

/** The value itself if JSON holds it exactly; otherwise its preview, in an object so that it is taken for no string. */
export function toJson(value: unknown): unknown {
  const isExact =
    value === null ||
    typeof value === "string" ||
    typeof value === "boolean" ||
    (Number.isFinite(value) && !Object.is(value, -0));
  return isExact ? value : value === undefined ? undefined : { preview: preview(value) };
}

/** The items of a splice, with no brackets around them. */
export const previewItems = (items: unknown[]): string =>
  shorten(escapeControls(list(items.keys(), (index: number) => show(peek(items, index), 0))), MAX_LENGTH);

/** `.balance`, `[2]`, `["a b"]`. */
export const keyText = (target: unknown, key: unknown): string =>
  isName(key) && !(isObject(target) && hasEntries(target)) ? `.${key}` : `[${preview(key)}]`;
