// Runs a function and, if it throws, takes its writes back before any listener has heard of them.
import { toAudience } from "../delivery/audience.ts";
import { batch } from "../delivery/queue.ts";
import type { Job, Savepoint } from "../state/shared-types.ts";
import { shared, untracked } from "../state/shared.ts";
import { reverting, withWrites, type Write } from "./journal.ts";

/** Picks, from the writes of a failed run, those to take back. */
export type Choose = (writes: Write[], error: unknown) => Write[];

const NOBODY = /* @__PURE__ */ toAudience([]);

/** `/reactive` queues one job for all effects, with this order. It has to stay: it finds out by itself what changed. */
const runsEffects = ({ audience }: Job) => audience.subscriptions[0]?.order === 2 ** 53;

/**
 * The jobs stay in the queue with no audience, since other writes know their own jobs by them.
 * The changes of the thrown error stay, but a deep listener must not hear them at a path where it no longer is.
 */
function silence(writes: Write[], error: unknown): void {
  writes.forEach(({ change, lastJob, isCancelled }, index) => {
    const end = index + 1 < writes.length ? writes[index + 1]!.lastJob : shared.last;
    for (let job = lastJob; (isCancelled || change.target === error) && job !== end;) {
      job = job ? job.next! : shared.first!;
      if (job.change.target === change.target && (isCancelled || job.change.path) && !runsEffects(job))
        job.audience = NOBODY;
    }
  });
}

/** Returns the first reason why a write could not be taken back, if there is one. */
function rollBack(
  all: Write[],
  start: number,
  chosen: Write[],
  { callbacks }: Savepoint,
  thrown: unknown,
): Error | undefined {
  let failure: Error | undefined;
  reverting(() => {
    for (const write of chosen.reverse()) {
      const { length } = all;
      try {
        write.edit?.revert();
        for (const each of [write, ...all.slice(length)]) each.isCancelled = true;
      } catch (error) {
        failure ??= error as Error;
      }
    }
  });
  const writes = all.slice(start);
  silence(writes, thrown);
  const cancelled = new Set(writes.filter(({ isCancelled }) => isCancelled).map(({ change }) => change));
  const changed = new Set(writes.filter(({ isCancelled }) => !isCancelled).map(({ change }) => change.target));
  callbacks.forEach((callback) => callback({ cancelled, changed }));
  return failure;
}

/** Without `choose`, only the objects of histories are followed, and all their writes are taken back. */
export function allOrNothing<Result>(run: () => Result, choose?: Choose): Result {
  const attempt = (all: Write[]) => {
    const start = all.length;
    const savepoint: Savepoint = (shared.savepoint = { outer: shared.savepoint, callbacks: new Map() });
    try {
      return run();
    } catch (error) {
      const writes = all.slice(start).filter(({ isCancelled }) => !isCancelled);
      const failure = untracked(() => rollBack(all, start, choose ? choose(writes, error) : writes, savepoint, error));
      throw failure ? new Error(`${failure.message} So a failed transaction has left it.`, { cause: error }) : error;
    } finally {
      shared.savepoint = savepoint.outer;
    }
  };
  return batch(() => withWrites(!!choose, attempt));
}
