// Runs a function and, if it throws, takes its writes back before any listener has heard of them.
import { toAudience } from "../delivery/audience.ts";
import { batch, EFFECTS_ORDER } from "../delivery/queue.ts";
import type { Job, Savepoint } from "../state/shared-types.ts";
import { shared, untracked } from "../state/shared.ts";
import { reverting, withWrites, type LoggedWrite } from "./journal.ts";
import { revertEdit } from "./revert-edit.ts";

/** Picks the writes to take back, from all that a failed function made. */
export type Choose = (writes: LoggedWrite[], error: unknown) => LoggedWrite[];

const NOBODY = /* @__PURE__ */ toAudience([]);

/**
 * Whether it is the job that runs the effects. That one job serves all writes, so a
 * rollback must leave it. The effects find out by themselves that nothing has changed.
 */
const runsEffects = ({ audience }: Job) => audience.subscriptions[0]?.order === EFFECTS_ORDER;

/**
 * Keeps listeners from hearing the cancelled writes. A write's jobs lie between its `lastJob` and the next write's, so
 * removing a job would break those marks. The job gets an empty audience instead.
 *
 * Writes to the thrown error are not cancelled. But the rollback may have taken the error out of the tree, so the
 * records that give it a path are muted too.
 */
function muteJobs(writes: LoggedWrite[], error: unknown): void {
  writes.forEach(({ change, lastJob, isCancelled }, index) => {
    const end = index + 1 < writes.length ? writes[index + 1]!.lastJob : shared.last;
    for (let job = lastJob; (isCancelled || change.target === error) && job !== end;) {
      job = job ? job.next! : shared.first!;
      if (job.change.target === change.target && (isCancelled || job.change.path) && !runsEffects(job))
        job.audience = NOBODY;
    }
  });
}

/**
 * Takes back `chosen`, newest first, and goes on past a write that cannot be taken back. Returns the first such
 * failure. `all` is the journal's list, which grows as we revert. This transaction's part of it begins at `start`.
 */
function rollBack(
  all: LoggedWrite[],
  start: number,
  chosen: LoggedWrite[],
  { callbacks }: Savepoint,
  thrown: unknown,
): Error | undefined {
  let failure: Error | undefined;
  reverting(() => {
    for (const write of chosen.reverse()) {
      const { length } = all;
      try {
        if (write.edit) revertEdit(write.change.target, write.edit);
        // Reverting is itself a write, which nobody should hear either.
        for (const each of [write, ...all.slice(length)]) each.isCancelled = true;
      } catch (error) {
        failure ??= error as Error;
      }
    }
  });
  const writes = all.slice(start);
  muteJobs(writes, thrown);
  const cancelled = new Set(writes.filter(({ isCancelled }) => isCancelled).map(({ change }) => change));
  const changed = new Set(writes.filter(({ isCancelled }) => !isCancelled).map(({ change }) => change.target));
  callbacks.forEach((callback) => callback({ cancelled, changed }));
  return failure;
}

/**
 * A transaction passes `choose`: writes to any object are logged, and it picks those to take back. An undo passes none:
 * only writes to the objects of histories are logged, and all are taken back.
 */
export function allOrNothing<Result>(run: () => Result, choose?: Choose): Result {
  const attempt = (all: LoggedWrite[]) => {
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
