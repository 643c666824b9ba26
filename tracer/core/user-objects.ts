// For `audit`: which objects are the user's, so that a dependency should leave them alone.
import { growthOf } from "../../runtime/delivery/publish.ts";
import { sizeOf } from "../../runtime/state/natives.ts";
import type { Change } from "../../runtime/state/types.ts";
import { getPrototypeOf, hasEntries, isArray, isProxy } from "../../runtime/state/values.ts";
import { nameObject, variableOf } from "./object-names.ts";
import { isData, originOf, walkData } from "./origins.ts";
import { isInDependency, packageAt, parseSite } from "./text.ts";
import type { StackFrame } from "./types.ts";

/** The last call that the user's code passed an object to. The data below the object has the same one. */
interface Call {
  root: WeakRef<object>;
  site: string;
  /** Whether the function's name says that it is there to change this argument, as `merge` does. */
  isToFill: boolean;
}

/** Packages whose whole job is to write to the objects that they are given. */
const WRITES_BY_DESIGN =
  /^(@vue\/.*|vue|mobx|valtio|immer|sinon|(.*[-./])?(assign|merge|extend|defaults|mixin|d?set)([-.]?(deep|in|with|shallow|value|descriptors))?)$/;

const calls = new WeakMap<object, Call>();

/** The collections that a dependency was given empty, as in `validate(input, errors)`. */
const outputs = new WeakSet<object>();

export function recordCall(argument: object, name: string, site: string, isToFill: boolean): void {
  const last = calls.get(argument);
  // Walking the same argument again would make each call cost the size of all that it holds.
  if (last?.root.deref() === argument) return void Object.assign(last, { site, isToFill });
  const call = { root: new WeakRef(argument), site, isToFill };
  walkData(argument, name, (object, text) => {
    calls.set(object, call);
    nameObject(object, text);
    return isData(object) || isOfUserClass(object);
  });
}

export const lastCallWith = (object: object): string | undefined => calls.get(object)?.site;

const isMadeByUser = (object: object) => !isInDependency(originOf(object)?.site ?? "node_modules/");

/** Whether the user's code declares the object's class, and each class that it extends. */
function isOfUserClass(object: object): boolean {
  if (typeof object === "function" || isProxy(object)) return false;
  const prototype = getPrototypeOf(object) as object | null;
  return !!prototype && isMadeByUser(prototype) && (isData(prototype) || isOfUserClass(prototype));
}

/**
 * Only an object with a name counts. The user's code cannot look again at the literal in `start({ port: 80 })`, so a
 * change to it does no harm.
 */
export const mayBeUserObject = (object: object): boolean =>
  !!variableOf(object) && (isData(object) || isOfUserClass(object));

/** Whether the user asked for this write by a dependency. */
export function isRequested(change: Change): boolean {
  const target = change.target as object;
  const size = isArray(target) ? target.length : hasEntries(target) ? sizeOf(target) : undefined;
  const isFirstItem = size === growthOf(change) || (isArray(target) && size === 1 && change.type === "add");
  if (isFirstItem) outputs.add(target);
  return outputs.has(target) || !!calls.get(target)?.isToFill || WRITES_BY_DESIGN.test(packageAt(change.site!) ?? "");
}

/**
 * For an object that has passed `mayBeUserObject`: whether it is the user's, for the dependency that writes at `site`.
 * One that the user's code did not make counts only during the call that it was passed to, and never for the package
 * that made it.
 */
export function isUserObject(object: object, site: string, frames: () => StackFrame[]): boolean {
  if (isMadeByUser(object)) return true;
  const call = parseSite(lastCallWith(object) ?? "");
  if (!call || packageAt(originOf(object)?.site ?? "") === packageAt(site)) return false;
  const caller = frames().find(({ file }) => !isInDependency(file.replaceAll("\\", "/")));
  return caller?.line === call.line && caller.file.replaceAll("\\", "/").endsWith(call.file);
}
