// The option `schedule` of an effect.
import { MAX_ROUNDS } from "../runtime/delivery/queue.ts";
import type { Change } from "../runtime/state/types.ts";
import type { Deferral } from "./effect.ts";
import { effectLoopError } from "./scheduler.ts";

export type Schedule = (run: () => void) => unknown;

/**
 * A scheduled run may cause the next one, without end. With `requestAnimationFrame` that is an animation, but with
 * `queueMicrotask` it would starve the event loop. `round` is the current run's position in such a chain. Half way to
 * `MAX_ROUNDS` we start a timer. If that has not fired by the limit, the event loop is starved, and we throw.
 */
let round = 0;
let isStarved = false;

export function deferralFor(schedule: Schedule): Deferral {
  let waiting: Set<Change> | undefined;

  function run(position: number): void {
    const causes = waiting;
    const outer = round;
    waiting = undefined;
    round = position;
    if (causes) deferral.run!([...causes]);
    round = outer;
  }

  const deferral: Deferral = {
    notify(causes) {
      if (waiting) return causes.forEach((cause) => waiting!.add(cause));
      const position = (round % MAX_ROUNDS) + 1;
      if (position === MAX_ROUNDS / 2) {
        isStarved = true;
        setTimeout(() => (isStarved = false));
      } else if (position === MAX_ROUNDS && isStarved) throw effectLoopError(causes);
      waiting = new Set(causes);
      try {
        schedule(() => run(position));
      } catch (error) {
        waiting = undefined;
        throw error;
      }
    },
  };
  return deferral;
}
