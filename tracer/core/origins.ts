// Where objects were made. Compiled code passes each literal, each `new` and the results of a few built-ins here.
import { forEachEntry } from "../../runtime/state/natives.ts";
import {
  attempt,
  isArray,
  isDate,
  isMap,
  isObject,
  isPlain,
  isProxy,
  hasEntries,
  peek,
} from "../../runtime/state/values.ts";
import { nameObject } from "./object-names.ts";
import { keyText } from "./preview.ts";

export interface Origin {
  site: string;
  /** Whether it was made as a module loaded, and so is shared by all tests and requests. */
  isOfModule?: boolean;
  /** When it was made, by the clock of past.ts. Only `why` asks. */
  time?: number;
}

/** A walk visits this many objects at most. */
const MAX_WALK = 500;

const origins = new WeakMap<object, Origin>();

export const originOf = (object: object): Origin | undefined => origins.get(object);

/** A plain object, an array, a map, a set or a date. */
export const isData = (value: unknown): value is object =>
  typeof value === "object" &&
  value !== null &&
  !isProxy(value) &&
  (isArray(value) || isPlain(value) || hasEntries(value) || isDate(value));

/** Visits `root` and the data below it, each with its name. Where `visit` returns false, the walk turns back. */
export function walkData(root: object, name: string, visit: (object: object, name: string) => unknown): void {
  const found = new Map([[root, name]]);
  for (const [object, text] of found) {
    if (visit(object, text) === false || isProxy(object)) continue;
    const add = (child: unknown, key: unknown) => {
      if (found.size < MAX_WALK && isData(child) && !found.has(child))
        found.set(child, text && text + keyText(object, key));
    };
    if (isArray(object)) for (let at = 0; at < object.length && at < MAX_WALK; at++) add(peek(object, at), at);
    else if (isMap(object)) forEachEntry(object, add);
    // A module that has not finished loading throws when it is looked at.
    else attempt(() => Object.keys(object).forEach((key) => add(peek(object, key), key)), undefined);
  }
}

/** An object that has an origin keeps it. `isDeep` says that all below the object is new too, as after `JSON.parse`. */
export function setOrigin(value: unknown, origin: Origin, name = "", isDeep = false): void {
  if (!isObject(value)) return;
  const mark = (object: object, text: string) => {
    if (origins.has(object)) return object === value;
    origins.set(object, origin);
    if (text) nameObject(object, text);
    return true;
  };
  if (isDeep) walkData(value, name, mark);
  else mark(value, name);
  // A class makes its prototype.
  const prototype = typeof value === "function" && !isProxy(value) && peek(value, "prototype");
  if (isObject(prototype)) mark(prototype, "");
}
