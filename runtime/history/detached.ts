// In `const card = todo.pop(); card.done = true;` the card is edited while it is detached: out of the tree. That makes
// no step. But an undo that brings the card back must bring it back as it left. So such edits are kept aside, under
// their object, and are collected with it.
import type { Edit } from "./edits.ts";
import { ObjectDiff } from "./object-diff.ts";

/** The edits of one object since it left the tree. */
export interface DetachedEdits {
  /** Those from before the last step ended. A later step may have put the object back with them, so a redo repeats them. */
  settled: ObjectDiff | undefined;
  /** Those made since. No step knows of them, so they are dropped once they have been taken back. */
  recent: ObjectDiff | undefined;
  /** How many steps had ended when `recent` began. */
  stepCount: number;
}

/** Both, as one diff. Neither must be used again. */
export const joined = (earlier: ObjectDiff | undefined, later: ObjectDiff | undefined): ObjectDiff | undefined =>
  earlier?.absorb(later) ?? later;

export class Detached {
  readonly #edits = new WeakMap<object, DetachedEdits>();
  #stepCount = 0;

  /** Call it when a step has ended. */
  settle(): void {
    this.#stepCount++;
  }

  get(object: object): DetachedEdits | undefined {
    return this.upToDate(this.#edits.get(object));
  }

  /** `settle` cannot reach the entries of a `WeakMap`, so each is settled when it is next used. */
  upToDate(edits: DetachedEdits | undefined): DetachedEdits | undefined {
    if (edits && edits.stepCount !== this.#stepCount)
      Object.assign(edits, this.create(joined(edits.settled, edits.recent)));
    return edits;
  }

  create(settled?: ObjectDiff, recent?: ObjectDiff): DetachedEdits {
    return { settled, recent, stepCount: this.#stepCount };
  }

  set(object: object, edits: DetachedEdits | undefined): void {
    if (edits) this.#edits.set(object, edits);
    else this.#edits.delete(object);
  }

  take(object: object): DetachedEdits | undefined {
    const edits = this.get(object);
    if (edits) this.#edits.delete(object);
    return edits;
  }

  add(object: object, edit: Edit): void {
    let edits = this.get(object);
    if (!edits) this.set(object, (edits = this.create()));
    (edits.recent ??= new ObjectDiff()).add(edit);
  }
}
