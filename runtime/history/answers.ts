// A listener may answer a write with one of its own, as one that sets `updatedAt` does. The answer has to count as the
// write does. If an answer to an undo began a step, the redo would be lost. If an answer to a step began another, the
// undo would take back only that.
//
// Most listeners run at once, while the history still knows what it is doing. But inside a batch or another listener,
// they are queued, and run later among others. This file takes the history's mode along to them.
import { toAudience } from "../delivery/audience.ts";
import { append } from "../delivery/queue.ts";
import { inMicrotask } from "../state/host.ts";
import type { Job } from "../state/shared-types.ts";
import { internalSubscription, shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";

/**
 * What the running code is inside of, or answers: a step, a reversal (an undo, a redo or a cancelling), or `skip`. The
 * function given to `step` runs in that mode. A gesture's own writes have none: `begin` only holds the step open.
 */
export type Mode = "step" | "reversal" | "skip";

export class Modes {
  #mode: Mode | undefined;
  /**
   * One job runs all effects, and it may have been queued before the write, where `#wrap` does not find it. So any
   * effect gets this mode, until the queue has got as far as the write.
   */
  #modeOfEffects: Mode | undefined;

  /** The mode of a write that is being made. */
  get current(): Mode | undefined {
    return this.#mode ?? (shared.reader ? this.#modeOfEffects : undefined);
  }

  /** The mode for a `watch` callback that is being woken. */
  get waking(): Mode | undefined {
    return this.#mode ?? this.#modeOfEffects;
  }

  /** Runs `run` in this mode, and later the listeners that it queues. */
  run<Result>(mode: Mode, run: () => Result): Result {
    try {
      return this.#run(mode, run);
    } finally {
      if (shared.held) this.#passToEffects(mode);
    }
  }

  #run<Result>(mode: Mode, run: () => Result): Result {
    const [outer, { last }] = [this.#mode, shared];
    this.#mode = mode;
    try {
      return run();
    } finally {
      this.#mode = outer;
      for (let job = last ? last.next : shared.first; job; job = job.next) this.#wrap(job, mode);
    }
  }

  #wrap(job: Job, mode: Mode): void {
    const { subscriptions, calls } = job.audience;
    job.audience = { subscriptions, calls: calls.map((call) => (change) => this.#run(mode, () => call(change))) };
  }

  #passToEffects(mode: Mode): void {
    const end = () => void (this.#modeOfEffects = undefined);
    this.#modeOfEffects = mode;
    // The key is what an error about a loop shows of this job. To stop a loop the runtime drops its queue, and this
    // job with it: hence the microtask.
    append(toAudience([internalSubscription(0, end)]), { key: "history" } as Change);
    inMicrotask(end);
  }
}
