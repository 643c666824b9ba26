// The option `schedule` of an effect.
import { MAX_ROUNDS } from "../runtime/delivery/queue.ts";
import type { Change } from "../runtime/state/types.ts";
import type { Deferral } from "./effect.ts";
import { loopErrorFor } from "./loops.ts";

export type Schedule = (run: () => void) => unknown;

/** The current run's position in a chain of scheduled runs that each caused the next. */
let round = 0;
let isTimerDue = false;

/** Whether a chain is a loop: see loops.ts. Half way to the limit a timer starts, which has to fire by the limit. */
function isLoop(position: number): boolean {
  if (position % MAX_ROUNDS === MAX_ROUNDS / 2) {
    isTimerDue = true;
    setTimeout(() => (isTimerDue = false));
  }
  return position % MAX_ROUNDS === 0 && isTimerDue;
}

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
      const position = round + 1;
      if (isLoop(position)) throw loopErrorFor("effects", causes);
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
