// A transaction may yet take its writes back, and an edit cannot be taken out of a diff again. So a history gets them
// only once the outermost transaction has ended, and without those that were cancelled.
import { onRollback } from "../delivery/savepoint.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";

export class Uncommitted {
  #writes: { change: Change; record(): unknown }[] = [];
  #endings: (() => void)[] = [];

  add(change: Change, record: () => unknown): void {
    const start = this.#writes.push({ change, record }) - 1;
    onRollback(this, ({ cancelled }) => {
      for (const write of this.#writes.splice(start)) if (!cancelled.has(write.change)) this.#writes.push(write);
    });
  }

  /** For the end of a step, which has to come after all the writes. */
  afterwards(end: () => void): void {
    this.#endings.push(end);
  }

  dropWrites(): void {
    this.#writes = [];
  }

  /** Passes on what has waited, unless a transaction is still running. */
  commit(): void {
    if (shared.savepoint) return;
    if (this.#writes.length) for (const { record } of this.#writes.splice(0)) record();
    if (this.#endings.length) for (const end of this.#endings.splice(0)) end();
  }
}
