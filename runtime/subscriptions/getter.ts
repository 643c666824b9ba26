// A getter's result can change with no write to its key, so a subscription to the key is not enough to follow it.
import { findDescriptor } from "../capture/properties.ts";
import { inMicrotask } from "../state/host.ts";
import { shared } from "../state/shared.ts";
import { attempt, hasEntries, is, isProxy } from "../state/values.ts";
import { subscribe } from "./subscribe.ts";

/** The `size` of a map or a set does not count: it has records of its own. */
export function hasGetter(target: object, key: unknown): boolean {
  return !isProxy(target) && !hasEntries(target) && !!findDescriptor(target, key as PropertyKey)?.get;
}

/**
 * Calls `onChange` when the result of `get` changes. Returns the function that stops.
 * Only `/reactive` can tell what a getter reads. Without it, `get` is asked after each microtask that wrote anything.
 */
export function followGetter(get: () => unknown, onChange: () => void): () => void {
  if (shared.tracking?.followGetter) return shared.tracking.followGetter(get, onChange);
  let last = attempt(get, undefined);
  let isWaiting = false;
  let isStopped = false;
  function compare(): void {
    if (isStopped) return;
    const oldValue = last;
    if (!is(oldValue, (last = attempt(get, undefined)))) onChange();
    // Cleared last, so that a getter that writes does not cause another round.
    isWaiting = false;
  }
  const stop = subscribe(undefined, undefined, () => {
    if (!isWaiting) inMicrotask(compare);
    isWaiting = true;
  });
  return () => {
    isStopped = true;
    stop();
  };
}
