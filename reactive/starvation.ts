// A run of an effect may cause the next one in a later task, without end. With timers or animation frames the program
// goes on. With microtasks it hangs, so that has to become an error.
import { MAX_ROUNDS } from "../runtime/delivery/queue.ts";
import { inMicrotask } from "../runtime/state/host.ts";

let isTimerDue = false;

/** `position` counts the runs of a chain, from 1. Half way to the limit a timer starts, which has to fire by the limit. */
export function isStarving(position: number): boolean {
  if (position % MAX_ROUNDS === MAX_ROUNDS / 2) {
    isTimerDue = true;
    setTimeout(() => (isTimerDue = false));
  }
  return position % MAX_ROUNDS === 0 && isTimerDue;
}

let microtasks = 0;
let isCounted = false;

/**
 * Call it for each run of an effect that wrote to what it read. If that was an async action, its write after an `await`
 * wakes the effect, which starts the action again. We cannot see who made that write, so all such runs make one chain.
 */
export function isStarvingByOwnWrites(): boolean {
  if (isCounted) return false;
  isCounted = true;
  inMicrotask(() => (isCounted = false));
  return isStarving(++microtasks);
}
