// A failed transaction takes back only the writes below its root. Building a tree of the root first would make each
// transaction cost as much as the whole state. So a transaction logs the writes to every object, and only if it fails
// does this file walk down from the root, until it has met each object that was written to.
import { forEachValue } from "../deep/children.ts";
import { forEachItem } from "../state/array-items.ts";
import { isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Change } from "../state/types.ts";
import { isProxy } from "../state/values.ts";
import type { LoggedWrite } from "./journal.ts";

type Visit = (child: object) => void;

const ifObject = (value: unknown, visit: Visit) => typeof value === "object" && value !== null && visit(value);

/** Visits the objects that `deep` would follow from this one. */
export function forEachChildObject(object: object, ignored: IgnoredKeys, visit: Visit): void {
  try {
    if (!isProxy(object)) forEachValue(object, (value, key) => ignored?.has(key) || ifObject(value, visit));
  } catch {
    // An object that refuses inspection is a leaf.
  }
}

/** Visits the objects that a change put in (`"value"`) or took out (`"oldValue"`). */
export function forEachMoved(change: Change, side: "value" | "oldValue", visit: Visit): void {
  const moved = change[side] as unknown[];
  if (change.type !== "splice") ifObject(moved, visit);
  else forEachItem(moved, 0, moved.length, ({ value }) => ifObject(value, visit));
}

/**
 * The writes whose object was below one of `roots` at the time of the write, or earlier in the transaction.
 * - A row that was removed and then edited is restored.
 * - A new object keeps what was written to it before it was put in.
 * - The thrown `error` keeps all its changes, unless it was below a root from the start.
 */
export function writesBelow(
  roots: object[],
  ignored: IgnoredKeys,
  writes: LoggedWrite[],
  error: unknown,
): LoggedWrite[] {
  /** For each object, the times of its writes. A write's time is its index in `writes`. */
  const timesOf = new Map<object, number[]>();
  writes.forEach(({ change: { target, key } }, time) => {
    if (!isIgnored(ignored, target, key) && !timesOf.get(target)?.push(time)) timesOf.set(target, [time]);
  });
  /** `arrivals[time]` has the objects that are below a root from that time on. */
  const arrivals: object[][] = [[...roots]];
  const seen = new Set<object>();
  const below = new Set<LoggedWrite>();

  function visit(object: object, since: number): void {
    const arrive = (time: number) => (child: object) => void (arrivals[time] ??= []).push(child);
    const times = timesOf.get(object)?.filter((time) => time >= since);
    timesOf.delete(object);
    if (!times) return forEachChildObject(object, ignored, arrive(since));
    // What it held at the time `since` is what it holds now, less what was put in, plus what was taken out.
    const counts = new Map<object, number>();
    const count = (step: number) => (child: object) => counts.set(child, (counts.get(child) ?? 0) + step);
    forEachChildObject(object, ignored, count(1));
    for (const time of times) {
      const write = writes[time]!;
      below.add(write);
      if (!write.edit) continue;
      forEachMoved(write.change, "oldValue", count(1));
      forEachMoved(write.change, "value", count(-1));
      forEachMoved(write.change, "value", arrive(time + 1));
    }
    counts.forEach((total, child) => total > 0 && arrive(since)(child));
  }

  for (let time = 0; time < writes.length; time++) {
    for (const object of arrivals[time] ?? []) {
      if (!timesOf.size) break;
      if (seen.has(object) || (object === error && time > 0)) continue;
      seen.add(object);
      visit(object, time);
    }
  }
  return writes.filter((write) => below.has(write));
}
