// Which objects are the user's, so that a dependency should leave them alone.
import { growthOf } from "../../../runtime/delivery/publish.ts";
import { sizeOf } from "../../../runtime/state/natives.ts";
import type { Change } from "../../../runtime/state/types.ts";
import { getPrototypeOf, hasEntries, isArray, isProxy } from "../../../runtime/state/values.ts";
import { isTypedArray } from "../object-kinds.ts";
import { nameObject, variableOf } from "../object-names.ts";
import { isData, originOf, walkData } from "../origins.ts";
import { isInDependency, packageAt, parseSite } from "../text.ts";
import type { StackFrame } from "../types.ts";
import { isAskedFor, type Call } from "./calls.ts";

/** An argument, and the last call that it was passed to. The data below it shares this record. */
interface Use {
  argument: WeakRef<object>;
  call: Call;
}

/** These keep their state in the objects that they are given, and write to them outside any call of the user's. */
const ADOPTS_OBJECTS = /^(@vue\/.*|vue|mobx|valtio|immer|sinon)$/;

const uses = new WeakMap<object, Use>();

/** The collections that a dependency was given empty, as in `validate(input, errors)`. */
const outputs = new WeakSet<object>();

/** A typed array cannot be empty and then grow. One that holds only zeros is there to be filled. */
const isBlank = (view: object) => !Uint8Array.prototype.some.call(view, Boolean);

export function recordUse(argument: object, name: string, call: Call): void {
  const last = uses.get(argument);
  // Walking the same argument again would make each call cost the size of all that it holds.
  if (last?.argument.deref() === argument) return void (last.call = call);
  const use = { argument: new WeakRef(argument), call };
  walkData(argument, name, (object, text) => {
    uses.set(object, use);
    nameObject(object, text);
    return isData(object) || isOfUserClass(object);
  });
  if (isTypedArray(argument) && isBlank(argument)) outputs.add(argument);
}

export const lastCallWith = (object: object): string | undefined => uses.get(object)?.call.site;

export const isMadeByUser = (object: object): boolean => !isInDependency(originOf(object)?.site ?? "node_modules/");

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
  !!variableOf(object) && (isData(object) || isTypedArray(object) || isOfUserClass(object));

/** Whether the user asked for this write by a dependency. */
export function isRequested(change: Change): boolean {
  const target = change.target as object;
  const size = isArray(target) ? target.length : hasEntries(target) ? sizeOf(target) : undefined;
  const isFirstItem = size === growthOf(change) || (isArray(target) && size === 1 && change.type === "add");
  if (isFirstItem) outputs.add(target);
  return (
    outputs.has(target) ||
    ADOPTS_OBJECTS.test(packageAt(change.site!) ?? "") ||
    isAskedFor(change, uses.get(target)?.call)
  );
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
