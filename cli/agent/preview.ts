// Shows values without running any of the program's code. `util.inspect` would run a `Symbol.toStringTag` getter,
// an error's `stack` getter and a Proxy's traps further up a prototype chain.
import { types } from "node:util";
import { isObject, peek } from "../../runtime/state/values.ts";
import { escapeControls, shorten } from "../terminal.ts";

const MAX_LENGTH = 60;
const MAX_ENTRIES = 6;
const MAX_DEPTH = 2;

const ids = new WeakMap<object, string>();
const counts = new Map<string, number>();

function className(object: object): string {
  for (let holder: object | null = object; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    if (types.isProxy(holder)) return "Proxy";
    const constructor = holder === object && typeof object !== "function" ? undefined : peek(holder, "constructor");
    const name = typeof constructor === "function" && !types.isProxy(constructor) && peek(constructor, "name");
    if (name && typeof name === "string") return name;
  }
  return "Object";
}

/** A short name that tells objects of one class apart: `Account#2`. */
export function idOf(object: object): string {
  let id = ids.get(object);
  if (id) return id;
  const own = typeof object === "function" && !types.isProxy(object) && peek(object, "name");
  if (own && typeof own === "string") return own;
  const name = className(object);
  counts.set(name, (counts.get(name) ?? 0) + 1);
  ids.set(object, (id = `${name}#${counts.get(name)}`));
  return id;
}

export const isName = (key: unknown): key is string =>
  typeof key === "string" && /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key);

function list(entries: Iterable<unknown>, show: (entry: never) => string): string {
  const shown = [];
  for (const entry of entries) {
    if (shown.push(shown.length < MAX_ENTRIES ? show(entry as never) : "…") > MAX_ENTRIES) break;
  }
  return shown.join(", ");
}

function showObject(object: object, depth: number): string {
  if (types.isProxy(object)) return "[Proxy]";
  if (typeof object === "function") return `[function ${showKey(peek(object, "name") || "anonymous")}]`;
  if (types.isDate(object))
    return Date.prototype.toJSON.call(new Date(Date.prototype.getTime.call(object))) ?? "Invalid Date";
  const name = className(object);
  if (types.isNativeError(object)) return `${name}(${show(peek(object, "message") ?? "", depth)})`;
  if (types.isRegExp(object)) return String(new RegExp(Reflect.get(RegExp.prototype, "source", object)));
  if (depth >= MAX_DEPTH || types.isModuleNamespaceObject(object)) return `[${name}]`;

  const inner = (value: unknown) => show(value, depth + 1);
  const property = (key: PropertyKey) => {
    const descriptor = Object.getOwnPropertyDescriptor(object, key);
    return !descriptor ? "empty" : "value" in descriptor ? inner(descriptor.value) : "[getter]";
  };
  if (Array.isArray(object)) return `[${list(Array.prototype.keys.call(object), property)}]`;
  if (types.isTypedArray(object)) return `${name} [${list(Uint8Array.prototype.values.call(object), inner)}]`;
  if (types.isSet(object)) return `${name} {${list(Set.prototype.values.call(object), inner)}}`;
  if (types.isMap(object)) {
    return `${name} {${list(Map.prototype.entries.call(object), ([key, value]: [unknown, unknown]) => `${inner(key)} => ${inner(value)}`)}}`;
  }
  return `${name === "Object" ? "" : `${name} `}{${list(Object.keys(object), (key: string) => `${showKey(key)}: ${property(key)}`)}}`;
}

const showKey = (key: unknown) => (isName(key) ? key : show(key, MAX_DEPTH));

function show(value: unknown, depth: number): string {
  if (isObject(value)) return showObject(value, depth);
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
