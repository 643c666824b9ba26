// A failed transaction takes back only the writes below its root. Building a tree of the root first would make each
// transaction cost as much as the whole state. So a transaction logs the writes to every object, and only if it fails
// does this file find out which of those objects were below the root, and from when on.
//
//   time 0   row.name = "new"       stays: `row` is not below the root yet
//   time 1   root.rows.push(row)    is taken back, and `row` arrives
//   time 2   row.done = true        is taken back
//
// A write's time is its index in the log. An object that has arrived counts from then on, even if it is taken out again.
import { forEachValue } from "../deep/children.ts";
import { forEachItem } from "../state/array-items.ts";
import { isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Change } from "../state/types.ts";
import { isProxy } from "../state/values.ts";
import type { LoggedWrite } from "./journal.ts";

const isChild = (value: unknown): value is object => typeof value === "object" && value !== null;

/** The objects that `deep` would follow from this one now. */
function childrenOf(object: object, ignored: IgnoredKeys): object[] {
  const children: object[] = [];
  try {
    if (!isProxy(object))
      forEachValue(object, (value, key) => isChild(value) && !ignored?.has(key) && children.push(value));
  } catch {
    // An object that refuses inspection is a leaf.
  }
  return children;
}

/** The objects that a change put in (`"value"`) or took out (`"oldValue"`). */
function movedBy(change: Change, side: "value" | "oldValue"): object[] {
  const values = (change.type === "splice" ? change[side] : [change[side]]) as unknown[];
  const objects: object[] = [];
  forEachItem(values, 0, values.length, ({ value }) => isChild(value) && objects.push(value));
  return objects;
}

/** The children that an object had before `changes`: those that it has now, less those put in, plus those taken out. */
function childrenBefore(children: object[], changes: Change[]): object[] {
  if (!changes.length) return children;
  const counts = new Map<object, number>();
  const count = (objects: object[], step: number) =>
    objects.forEach((object) => counts.set(object, (counts.get(object) ?? 0) + step));
  count(children, 1);
  for (const change of changes) {
    count(movedBy(change, "value"), -1);
    count(movedBy(change, "oldValue"), 1);
  }
  return [...counts.keys()].filter((object) => counts.get(object)! > 0);
}

/** For each object, the times of its writes. */
function timesByObject(writes: LoggedWrite[], ignored: IgnoredKeys): Map<object, number[]> {
  const times = new Map<object, number[]>();
  writes.forEach(({ change: { target, key } }, time) => {
    if (isIgnored(ignored, target, key)) return;
    if (times.has(target)) times.get(target)!.push(time);
    else times.set(target, [time]);
  });
  return times;
}

/**
 * The writes to objects that had arrived below one of `roots`. The thrown `error` keeps all its changes, unless it was
 * below a root from the start.
 */
export function writesBelow(
  roots: object[],
  ignored: IgnoredKeys,
  writes: LoggedWrite[],
  error: unknown,
): LoggedWrite[] {
  /** The objects that were written to, and that the walk has not met yet. It ends once there are none. */
  const unmet = timesByObject(writes, ignored);
  /** For each time, the objects that arrive then. */
  const arrivals: object[][] = [[...roots]];
  const arrive = (time: number, objects: object[]) => objects.forEach((object) => (arrivals[time] ??= []).push(object));
  const seen = new Set<object>();
  const below = new Set<LoggedWrite>();

  // In the order of time, so that an object is met at its first arrival. The lists grow as they are walked.
  for (let now = 0; now < writes.length; now++) {
    for (const object of arrivals[now] ?? []) {
      if (!unmet.size) break;
      if (seen.has(object) || (object === error && now > 0)) continue;
      seen.add(object);
      const changes: Change[] = [];
      for (const time of unmet.get(object)?.filter((each) => each >= now) ?? []) {
        const write = writes[time]!;
        below.add(write);
        // A setter's record has no edit, and moves nothing by itself.
        if (!write.edit) continue;
        changes.push(write.change);
        arrive(time + 1, movedBy(write.change, "value"));
      }
      unmet.delete(object);
      arrive(now, childrenBefore(childrenOf(object, ignored), changes));
    }
  }
  return writes.filter((write) => below.has(write));
}
