// A failed transaction takes its records out of the queue, so that no listener hears them. Followers have had them
// already. One that gathers what it gets, as `patches` does, has to forget it.
import type { Rollback } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";

/**
 * Has `callback` called if a running transaction fails, once its writes have been taken back. Each transaction keeps
 * the first callback of an `owner`, which can therefore hold the owner's state from before the transaction's writes.
 */
export function onRollback(owner: object, callback: (rollback: Rollback) => void): void {
  for (let savepoint = shared.savepoint; savepoint && !savepoint.callbacks.has(owner); savepoint = savepoint.outer)
    savepoint.callbacks.set(owner, callback);
}
