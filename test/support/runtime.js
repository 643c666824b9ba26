import { setImmediate as nextTask } from "node:timers/promises";
import { observe } from "babel-plugin-onwrite/runtime";
import { onTestFinished } from "vitest";

/** Ends a subscription with the test, so that the next test starts with the gate shut. */
export function untilTestEnds(stop) {
  onTestFinished(stop);
  return stop;
}

/** Observes, and returns the growing list of what `pick` makes of each record. */
export function heard(target, { key, pick = brief, ...options } = {}) {
  const log = [];
  const listener = (change) => log.push(pick(change));
  untilTestEnds(key === undefined ? observe(target, listener, options) : observe(target, key, listener, options));
  return log;
}

export const brief = ({ type, key, oldValue, value }) => [type, key, oldValue, value];

export const paths = (target, key) => heard(target, { key, deep: true, pick: ({ path }) => path });

/**
 * Collects garbage until `isDone`, and returns whether that came. A `WeakRef` holds its object until the task ends, and
 * finalizers run in tasks of their own, so this counts tasks, not time.
 */
export async function collectGarbage(isDone = () => false, rounds = 3) {
  for (let round = 0; round < rounds; round++) {
    await nextTask();
    globalThis.gc();
    await nextTask();
    if (isDone()) return true;
  }
  return false;
}

export const becomesTrue = (isDone) => collectGarbage(isDone, 50);

export function isCollected(make) {
  const reference = new WeakRef(make());
  return becomesTrue(() => !reference.deref());
}

export const SEED = { seed: 20261221 };
