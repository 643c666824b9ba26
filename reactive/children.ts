import { forEachEntry } from "../runtime/state/natives.ts";
import { hasEntries, isProxy, isView, peek } from "../runtime/state/values.ts";

/** Visits the values of an object's properties and entries, and its entries' keys. It runs no getter and no trap. */
export function forEachChild(object: object, visit: (child: unknown) => unknown): void {
  if (isProxy(object) || isView(object)) return;
  for (const key of Reflect.ownKeys(object)) visit(peek(object, key));
  if (hasEntries(object)) forEachEntry(object, (value, key) => [value, key].forEach(visit));
}
