import { setTimeout as delay } from "node:timers/promises";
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

export async function collectGarbage() {
  for (let turn = 0; turn < 3; turn++) {
    await delay(1);
    globalThis.gc();
  }
  await delay(1);
}

export async function isCollected(make) {
  const reference = new WeakRef(make());
  await collectGarbage();
  return !reference.deref();
}

export const SEED = { seed: 20261221 };
