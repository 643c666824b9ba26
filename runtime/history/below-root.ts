// Finds which writes of a failed transaction were made below its root. A transaction follows every object and keeps no
// tree, so that one which succeeds costs only its writes. This walks the tree instead, until it has found them all.
import { forEachValue } from "../deep/children.ts";
import { forEachItem } from "../state/array-items.ts";
import { isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Change } from "../state/types.ts";
import { isProxy } from "../state/values.ts";
import type { Write } from "./journal.ts";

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
 * The writes to objects that were below one of `roots` then, or had been. So a row that was taken out and then edited
 * is restored, and a new object keeps what it had when it was put in. `error` keeps all, unless it was there before.
 */
export function writesBelow(roots: object[], ignored: IgnoredKeys, writes: Write[], error: unknown): Write[] {
  /** For each object, the positions of its writes. Positions serve as times. */
  const timesOf = new Map<object, number[]>();
  writes.forEach(({ change: { target, key } }, time) => {
    if (!isIgnored(ignored, target, key) && !timesOf.get(target)?.push(time)) timesOf.set(target, [time]);
  });
  /** The objects that came below a root just before each time. */
  const arrivals: object[][] = [[...roots]];
  const seen = new Set<object>();
  const below = new Set<Write>();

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
