import { allOrNothing } from "./all-or-nothing.ts";
import type { Detached, DetachedEdits } from "./detached.ts";
import type { Diff } from "./diff.ts";
import type { Edit } from "./edits.ts";
import { reverting } from "./journal.ts";
import { sortKeys } from "./key-order.ts";
import type { ObjectDiff } from "./object-diff.ts";

/**
 * One undo, redo or cancelling. It reverts diffs by making the opposite writes. Those are reported like any others, so
 * they come back here through `record`, and make the inverse: the diff that takes this reversal back.
 */
export class Reversal {
  /** Where the writes go that are being made. With nowhere to go, they are dropped. */
  #inverse: Diff | undefined;
  /** The objects that have come into the tree, and may have edits from while they were detached. */
  #arrivals: object[] = [];
  /** What is to change in `#detached`, once nothing can fail any more. */
  readonly #newDetached = new Map<object, DetachedEdits | undefined>();
  readonly #detached: Detached;
  readonly #isInTree: (object: object) => boolean;

  constructor(detached: Detached, isInTree: (object: object) => boolean) {
    this.#detached = detached;
    this.#isInTree = isInTree;
  }

  record(object: object, edit: Edit): void {
    this.#inverse?.of(object).add(edit);
  }

  onJoin(object: object): void {
    this.#arrivals.push(object);
  }

  /** `revertAll` calls `revert`. If a write cannot be made, this throws and nothing changes. */
  run(revertAll: () => void): void {
    allOrNothing(() => reverting(revertAll));
    this.#newDetached.forEach((edits, object) => this.#detached.set(object, edits));
  }

  /** The opposite writes go into `inverse`. What waited and what is cancelled has none, since nothing brings it back. */
  revert(diff: Diff, inverse?: Diff, isRedo = false): void {
    for (const [object, objectDiff] of [...diff.objects].reverse()) {
      // What happened to it since it left is newer than the diff.
      this.#revertDetached(object, inverse, isRedo);
      this.#revertObject(object, objectDiff, inverse);
      const edits = diff.reattached.get(object);
      if (!edits) continue;
      this.#newDetached.set(object, edits);
      this.#arrivals.push(object);
    }
    // The list grows as it is walked: an object that is as it left holds its old children again.
    for (const object of this.#arrivals) if (this.#isInTree(object)) this.#revertDetached(object, inverse, isRedo);
    this.#arrivals = [];
  }

  #revertDetached(object: object, inverse: Diff | undefined, isRedo: boolean): void {
    const newEdits = this.#newDetached;
    const edits = newEdits.has(object) ? this.#detached.upToDate(newEdits.get(object)) : this.#detached.get(object);
    if (!edits) return;
    newEdits.set(object, undefined);
    this.#revertObject(object, edits.recent, undefined);
    // Settled edits lie in the past. An undo goes back over them, and a redo puts the object back with them.
    if (!isRedo) this.#revertObject(object, edits.settled, inverse);
    else if (edits.settled) inverse!.reattach(object, this.#detached.create(edits.settled));
  }

  #revertObject(object: object, diff: ObjectDiff | undefined, inverse: Diff | undefined): void {
    this.#inverse = inverse;
    diff?.revert(object);
    // Not later, because `patches` serialises an object as soon as it is in the tree.
    sortKeys();
  }
}
