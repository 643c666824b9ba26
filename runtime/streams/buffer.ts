import { handleError, loopError, MAX_ROUNDS, siteOrKey } from "../delivery/queue.ts";
import { inMicrotask } from "../state/host.ts";
import type { RunLater, Subscription } from "../state/shared-types.ts";
import { shared, untracked } from "../state/shared.ts";
import type { Change } from "../state/types.ts";

/**
 * A listener that writes causes another flush in another microtask. An endless chain of those would starve the event
 * loop. `round` is the running flush's position in its chain, so that we can stop at `MAX_ROUNDS`.
 */
let round = 0;
const loopSites = new Set<string>();

/** What histories want a callback that this change wakes to be run through. */
function wrappersFor(change: Change): RunLater[] {
  let wrappers: RunLater[] = [];
  for (let follower = shared.follower; follower; follower = follower.next)
    if (follower.runLater) wrappers = wrappers.concat(follower.runLater(change));
  return wrappers;
}

/** Gathers items and passes them to `call` in one array: in a microtask, or after `debounce` quiet milliseconds. */
export function createBuffer<Item>(call: (items: Item[]) => unknown, subscription: Subscription, debounce?: number) {
  let items: Item[] = [];
  let causingRound = 0;
  /** Those of the last change that had any. */
  let wrappers: RunLater[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;

  /** Hermes throws if `clearTimeout` is given no timer. */
  const cancel = () => void (timer !== undefined && clearTimeout(timer));

  function flush() {
    cancel();
    const ready = items;
    const run = wrappers.reduce<() => unknown>(
      (inner, wrapper) => () => wrapper(inner),
      () => call(ready),
    );
    items = [];
    wrappers = [];
    if (!subscription.active || !ready.length) return;
    const outer = round;
    round = causingRound + 1;
    try {
      if (causingRound >= MAX_ROUNDS) throw loopError(loopSites);
      untracked(run);
    } catch (error) {
      handleError(subscription.onError, error);
    }
    round = outer;
  }

  return {
    flush,
    cancel,
    add(item: Item, change: Change | undefined) {
      if (debounce !== undefined) {
        cancel();
        timer = setTimeout(flush, debounce);
      } else if (!items.length) {
        causingRound = round;
        if (round === MAX_ROUNDS / 2) loopSites.clear();
        if (change && round > MAX_ROUNDS / 2) loopSites.add(siteOrKey(change));
        inMicrotask(flush);
      }
      const wanted = change && wrappersFor(change);
      if (wanted?.length) wrappers = wanted;
      items.push(item);
    },
  };
}
