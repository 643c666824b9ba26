import { batch } from "./delivery.ts";
import { publish, record } from "./publish.ts";
import { apply, attempt, describe, is, isMap, type Method, type Site } from "./values.ts";

// The built-in methods, since a subclass may override them.
const nativesOf = (prototype: Map<unknown, unknown> | Set<unknown>) => ({
  has: prototype.has,
  forEach: prototype.forEach as Method,
  size: describe(prototype, "size")!.get as () => number,
});
const MAP = nativesOf(Map.prototype);
const SET = nativesOf(Set.prototype);
const { get } = Map.prototype;
const { getTime } = Date.prototype;

/** Calls `set`, `add`, `delete` or `clear` of a map or set, and reports each entry that changed. */
export function mutateEntries(name: string, method: Method, target: object, args: unknown[], site: Site): unknown {
  const holdsValues = isMap(target);
  const natives = holdsValues ? MAP : SET;
  const oldSize = apply(natives.size, target, []);
  if (name === "clear") {
    // Listeners wait for the end of the batch, when the entries are gone.
    return batch(() => {
      const entries = new Map<unknown, unknown>();
      apply(natives.forEach, target, [(value: unknown, key: unknown) => entries.set(key, value)]);
      const result = apply(method, target, args);
      let left = oldSize;
      entries.forEach((value, key) =>
        publish(record("delete", target, key, undefined, value, site), key, false, --left && oldSize, oldSize),
      );
      return result;
    });
  }
  // Maps and sets store -0 as 0.
  const key = args[0] === 0 ? 0 : args[0];
  const had = apply(natives.has, target, [key]);
  const oldValue = had ? (holdsValues ? apply(get, target, [key]) : key) : undefined;
  const result = apply(method, target, args);
  const isDelete = name === "delete";
  const value = isDelete ? undefined : holdsValues ? args[1] : key;
  if (isDelete ? had : !had || !is(value, oldValue)) {
    const change = record(isDelete ? "delete" : had ? "update" : "add", target, key, value, oldValue, site);
    publish(change, key, holdsValues, apply(natives.size, target, []), oldSize);
  }
  return result;
}

/** A date's milliseconds; nothing for any other object. */
export const timeOf = (date: object): number | undefined => attempt((target) => apply(getTime, target, []), date);

export function mutateDate(_name: string, method: Method, date: object, args: unknown[], site: Site): unknown {
  const oldTime = timeOf(date);
  const result = apply(method, date, args);
  const time = timeOf(date);
  if (!is(time, oldTime)) publish(record("update", date, "time", time, oldTime, site), "time", false);
  return result;
}
