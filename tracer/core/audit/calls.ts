// The calls that the user's code makes, with their arguments. They tell a write that was asked for from a mistake:
//
//     set(user, "address.city", "Rome")     the first argument changes, and the key or the value comes from another
//     start(options)                        a finding, if `options` changes
//     defaults(options, DEFAULTS)           a finding, if `DEFAULTS` changes
import { forEachEntry } from "../../../runtime/state/natives.ts";
import type { Change } from "../../../runtime/state/types.ts";
import {
  getPrototypeOf,
  hasEntries,
  is,
  isArray,
  isObject,
  isPlain,
  isProxy,
  isView,
  peek,
} from "../../../runtime/state/values.ts";
import { isData, walkData } from "../origins.ts";

export interface Call {
  site: string;
  /** Sparse: compiled code passes on only the arguments that can matter. */
  args: unknown[];
  /** What the arguments after the first hold. It is worked out at the first write that asks. */
  given?: Given;
}

interface Given {
  /** As strings. */
  keys: Set<string>;
  values: Set<unknown>;
}

/** The newest call at each site. Its arguments come one by one, and other calls may run between them. */
const callsBySite = new Map<string, Call>();

let latest: Call | undefined;

export function addArgument(value: unknown, site: string, index: number): Call {
  latest = callsBySite.get(site);
  if (!latest || index < latest.args.length) callsBySite.set(site, (latest = { site, args: [] }));
  latest.args[index] = value;
  return latest;
}

/** Equal by chance too often to say where they came from, unless they are an argument themselves. */
const isCommon = (value: unknown) => value === undefined || value === null || typeof value === "boolean";

/** A list's indexes are keys too, as in `add(out, a, b)` on vectors. This many are taken. */
const MAX_INDEXES = 1000;

function givenBy(args: unknown[]): Given {
  const given: Given = { keys: new Set(), values: new Set() };
  function add(value: unknown, key: unknown): void {
    if (!isObject(key)) given.keys.add(String(key));
    if (!isCommon(value)) given.values.add(value);
    // The path of a JSON Patch.
    if (typeof value === "string" && value.startsWith("/")) addPath(value);
  }
  function addContents(object: object): void {
    given.values.add(object);
    if (isProxy(object)) return;
    if (hasEntries(object)) forEachEntry(object, add);
    else if (isView(object)) for (let index = 0; index < MAX_INDEXES && index in object; index++) add(undefined, index);
    else for (const key of Reflect.ownKeys(object)) add(peek(object, key), key);
  }
  // A string may be a path, such as "a.b[0]".
  const addPath = (path: unknown) => {
    if (typeof path !== "string" && typeof path !== "number") return;
    for (const key of [`${path}`, ...`${path}`.slice(0, 1000).split(/[.[\]/]/)]) given.keys.add(key);
  };
  args.forEach((argument) => {
    given.values.add(argument);
    if (!isObject(argument)) return addPath(argument);
    walkData(argument, "", addContents);
    if (isProxy(argument)) return;
    if (isArray(argument))
      for (let index = 0; index < argument.length && index < MAX_INDEXES; index++) addPath(peek(argument, index));
    // A mixin copies inherited members too.
    else if (!isData(argument) && !isPlain(argument)) addContents(getPrototypeOf(argument) as object);
  });
  return given;
}

function asksFor(call: Call | undefined, { type, target, key, value, oldValue }: Change): boolean {
  // In jQuery's `extend(true, target, source)`, a flag comes before the first argument.
  const [first, ...others] = call?.args.slice(call.args[0] === true ? 1 : 0) ?? [];
  if (!call || !isObject(first)) return false;
  const { keys, values } = (call.given ??= givenBy(others));
  if (target !== first && values.has(target)) return false;
  if (type !== "splice")
    return values.has(key) || (!isObject(key) && keys.has(String(key))) || (type !== "delete" && values.has(value));
  const [added, removed] = [value, oldValue] as [unknown[], unknown[]];
  // In `remove(list, isDone)`, a function picks the items. A loop that uses up its list is told by leaving it empty.
  if (!added.length && target === first && typeof others[0] === "function") return (target as []).length > 0;
  if (!added.length && keys.has(String(key))) return true;
  // A sort moves items that were there already, so one item that was given does not explain it.
  return [added, removed].some((items) => items.length > 0 && items.every((item) => values.has(item)));
}

/**
 * Whether a call asked for this write. `passedTo` is the last call that is known to have got the target. An object that
 * was put below the first argument since then is known to none, so the latest call is asked too.
 */
export const isAskedFor = (change: Change, passedTo: Call | undefined): boolean =>
  asksFor(passedTo, change) || asksFor(latest, change);

/**
 * Whether a write stores what the latest call was given, as `setLocale("fr")` or `setOptions({ gfm: false })` does. The
 * latter may also put a copy of all options in place, in which only the given ones differ.
 */
export function storesArgument({ key, value, oldValue }: Change): boolean {
  const args = latest?.args ?? [];
  const options = args.filter((argument) => isData(argument) && isPlain(argument)) as object[];
  const isGiven = (name: PropertyKey, held: unknown) =>
    held !== undefined && options.some((each) => is(peek(each, name), held));
  if ((!isCommon(value) && args.includes(value)) || isGiven(key as string, value)) return true;
  if (!isData(value) || !isData(oldValue)) return false;
  const differing = Object.keys(value).filter((name) => !is(peek(value, name), peek(oldValue, name)));
  return differing.length > 0 && differing.every((name) => isGiven(name, peek(value, name)));
}
