// A failed transaction takes its records out of the queue, so that no listener hears them. Followers have had them
// already. One that gathers what it gets, as `patches` does, has to forget it.
import type { Rollback } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";

/**
 * Calls `callback` if a running transaction fails, after its writes have been taken back. A transaction keeps only the
 * first callback of each `owner`. So an owner can call this at every write, and is told with the state that it had at
 * the first.
 */
export function onRollback(owner: object, callback: (rollback: Rollback) => void): void {
  for (let savepoint = shared.savepoint; savepoint && !savepoint.callbacks.has(owner); savepoint = savepoint.outer)
    savepoint.callbacks.set(owner, callback);
}
