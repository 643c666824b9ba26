import { fail, loopError, MAX_ROUNDS, placeOf } from "../delivery/queue.ts";
import { soon } from "../state/host.ts";
import type { Subscription } from "../state/hub.ts";
import type { Change } from "../state/types.ts";

/** How many flushes in a row caused the one that is running. A loop of microtasks would starve the event loop. */
let round = 0;
const loopSites = new Set<string>();

/** Gathers items and passes them to `call` in one array: in a microtask, or after `debounce` quiet milliseconds. */
export function gather<Item>(call: (items: Item[]) => unknown, subscription: Subscription, debounce?: number) {
  let items: Item[] = [];
  let cause = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function flush() {
    const ready = items;
    items = [];
    if (!subscription.active || !ready.length) return;
    const outer = round;
    round = cause + 1;
    try {
      if (cause >= MAX_ROUNDS) throw loopError(loopSites);
      call(ready);
    } catch (error) {
      fail(subscription.onError, error);
    }
    round = outer;
  }

  return {
    flush,
    cancel: () => clearTimeout(timer),
    add(item: Item, change: Change | undefined) {
      if (debounce !== undefined) {
        clearTimeout(timer);
        timer = setTimeout(flush, debounce);
      } else if (!items.length) {
        cause = round;
        if (round === MAX_ROUNDS / 2) loopSites.clear();
        if (change && round > MAX_ROUNDS / 2) loopSites.add(placeOf(change));
        soon(flush);
      }
      items.push(item);
    },
  };
}
