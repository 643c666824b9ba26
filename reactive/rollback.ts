// A failed transaction writes, and then writes the old values back. Effects have not run in between, so they need not run
// at all. But a source knows its old value only for a plain update: after a `push` and its undoing, it would say "changed".
import { onRollback } from "../runtime/delivery/savepoint.ts";
import { shared } from "../runtime/state/shared.ts";
import type { Change } from "../runtime/state/types.ts";
import { DIRTY } from "./graph.ts";
import type { Source } from "./sources.ts";

/**
 * Call it before a write in a transaction marks the source dirty. If the transaction fails, the source gets equal old
 * and new values, so that its `update` finds no change.
 */
export function cleanOnRollback(source: Source, { target }: Change): void {
  const wasClean = !(source.flags & DIRTY);
  onRollback(source, ({ changed }) => {
    if (wasClean && !changed.has(target)) source.oldValue = source.newValue = undefined;
  });
}

/**
 * A function that reads a source inside a transaction may see a value that is then taken back, and has to run again. So
 * this replaces the callback of `cleanOnRollback` with one that does nothing.
 */
export function keepDirtyOnRollback(source: Source): void {
  for (let savepoint = shared.savepoint; savepoint; savepoint = savepoint.outer)
    savepoint.callbacks.set(source, () => {});
}
