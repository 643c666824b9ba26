// Reports the mutators of maps, sets and dates.
import { publish, record, tellFollowersBefore } from "../delivery/publish.ts";
import { batch } from "../delivery/queue.ts";
import { entryOf, forEachEntry, hasEntry, sizeOf, timeOf } from "../state/natives.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { apply, is, isMap, type Method, type Site } from "../state/values.ts";

/** The changes that `set`, `add`, `delete` or `clear` of a map or set is about to make. */
export function planEntries(name: string, target: object, args: unknown[], site: Site): Change[] {
  if (name === "clear") {
    const changes: Change[] = [];
    forEachEntry(target, (value, key) => changes.push(record("delete", target, key, undefined, value, site)));
    return changes;
  }
  // Maps and sets store -0 as 0.
  const key = args[0] === 0 ? 0 : args[0];
  const had = hasEntry(target, key);
  const oldValue = entryOf(target, key);
  if (name === "delete") return had ? [record("delete", target, key, undefined, oldValue, site)] : [];
  const value = isMap(target) ? args[1] : key;
  return had && is(value, oldValue) ? [] : [record(had ? "update" : "add", target, key, value, oldValue, site)];
}

/** Calls a mutator of a map or set, and reports each entry that changed. */
export function mutateEntries(name: string, method: Method, target: object, args: unknown[], site: Site): unknown {
  const changes = planEntries(name, target, args, site);
  if (changes[0]?.type === "delete") tellFollowersBefore(target, undefined, "entry");
  const oldSize = sizeOf(target);
  const result = apply(method, target, args);
  const size = sizeOf(target);
  const last = changes.length - 1;
  // `size` changes once, with the last entry.
  const report = (change: Change, index: number) =>
    publish(change, change.key, isMap(target), index === last ? size : oldSize, oldSize);
  if (last > 0) batch(() => changes.forEach(report));
  else changes.forEach(report);
  return result;
}

const { set } = Map.prototype;

/** For a map's `getOrInsert` and `getOrInsertComputed`. The insertion is guarded and reported as a `set`. */
export function getOrInsert(name: string, method: Method, map: object, args: unknown[], site: Site): unknown {
  const isComputed = name !== "getOrInsert";
  const key = args[0] === 0 ? 0 : args[0];
  if (!isMap(map) || hasEntry(map, key) || (isComputed && typeof args[1] !== "function"))
    return apply(method, map, args);
  const entry = [key, isComputed ? apply(args[1] as Method, undefined, [key]) : args[1]];
  shared.guards?.checkCall("set", map, entry, site);
  mutateEntries("set", set, map, entry, site);
  return entry[1];
}

export function mutateDate(_name: string, method: Method, date: object, args: unknown[], site: Site): unknown {
  const oldTime = timeOf(date);
  const result = apply(method, date, args);
  const time = timeOf(date);
  if (!is(time, oldTime)) publish(record("update", date, "time", time, oldTime, site), "time", false);
  return result;
}
