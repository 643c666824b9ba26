// The option `schedule` of an effect.
import type { Change } from "../runtime/state/types.ts";
import type { Deferral } from "./effect.ts";
import { effectLoopError } from "./scheduler.ts";
import { isStarving } from "./starvation.ts";

export type Schedule = (run: () => void) => unknown;

/** The current run's position in a chain of scheduled runs that each caused the next. */
let round = 0;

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
      if (isStarving(position)) throw effectLoopError(causes);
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
