import { publish, record } from "../delivery/publish.ts";
import { batch } from "../delivery/queue.ts";
import { apply, attempt, descriptorOf, is, isMap, type Method, type Site } from "../state/values.ts";

// The built-in methods, since a subclass may override them.
const nativesOf = (prototype: Map<unknown, unknown> | Set<unknown>) => ({
  has: prototype.has,
  forEach: prototype.forEach as Method,
  size: descriptorOf(prototype, "size")!.get as () => number,
});
const MAP = nativesOf(Map.prototype);
const SET = nativesOf(Set.prototype);
const { get } = Map.prototype;
const { getTime } = Date.prototype;

function clearEntries(method: Method, target: object, args: unknown[], site: Site): unknown {
  const entries = new Map<unknown, unknown>();
  apply((isMap(target) ? MAP : SET).forEach, target, [(value: unknown, key: unknown) => entries.set(key, value)]);
  const result = apply(method, target, args);
  const oldSize = entries.size;
  for (const [key, value] of entries) {
    entries.delete(key);
    // `size` changes once, with the last entry.
    const size = entries.size ? oldSize : 0;
    publish(record("delete", target, key, undefined, value, site), key, false, size, oldSize);
  }
  return result;
}

/** Calls `set`, `add`, `delete` or `clear` of a map or set, and reports each entry that changed. */
export function mutateEntries(name: string, method: Method, target: object, args: unknown[], site: Site): unknown {
  // Listeners wait for the end of the batch, when the entries are gone.
  if (name === "clear") return batch(() => clearEntries(method, target, args, site));
  const holdsValues = isMap(target);
  const natives = holdsValues ? MAP : SET;
  const oldSize = apply(natives.size, target, []);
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
