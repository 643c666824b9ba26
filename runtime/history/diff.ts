import { joined, type Detached, type DetachedEdits } from "./detached.ts";
import type { Edit } from "./edits.ts";
import { ObjectDiff } from "./object-diff.ts";

/** A diff with fewer objects than this is not searched for detached ones while it grows. */
const MIN_SIZE_TO_SWEEP = 1024;

/** What differs below a root between two moments. A step is a diff, and so is what waits between two steps. */
export class Diff {
  /** In the order of their first writes. */
  readonly objects = new Map<object, ObjectDiff>();
  /**
   * The objects that a write has put back into the tree, as `done.push(card)` does, with the edits that they had while
   * they were detached. Reverting this diff only puts those edits aside again: they are older than it.
   */
  readonly reattached = new Map<object, DetachedEdits>();
  #sizeToSweep = MIN_SIZE_TO_SWEEP;

  of(object: object): ObjectDiff {
    let diff = this.objects.get(object);
    if (!diff) this.objects.set(object, (diff = new ObjectDiff()));
    return diff;
  }

  /** If this diff knows the object already, it left within this diff, and its edits are no older. */
  reattach(object: object, edits: DetachedEdits): void {
    if (this.objects.has(object)) this.of(object).absorb(edits.settled).absorb(edits.recent);
    else {
      this.of(object);
      this.reattached.set(object, edits);
    }
  }

  /** Adds a diff that began where this one ends. `later` must not be used again. */
  absorb(later: Diff): this {
    later.reattached.forEach((edits, object) => this.reattach(object, edits));
    later.objects.forEach((diff, object) => this.objects.set(object, joined(this.objects.get(object), diff)!));
    return this;
  }

  /** Whether it has doubled since `sweep` was last called. */
  get needsSweep(): boolean {
    return this.objects.size > this.#sizeToSweep;
  }

  /**
   * Hands the edits of detached objects over to `detached`. Otherwise a repaint that replaces an object at each frame
   * would leave them all in here. Call it only on the newest diff.
   */
  sweep(detached: Detached, isInTree: (object: object) => boolean): void {
    this.objects.forEach((diff, object) => {
      const earlier = this.reattached.get(object);
      if (!earlier && diff.isEmpty) return void this.objects.delete(object);
      if (isInTree(object)) return;
      const recent = joined(joined(earlier?.recent, diff), detached.take(object)?.recent);
      detached.set(object, detached.create(earlier?.settled, recent));
      this.objects.delete(object);
      this.reattached.delete(object);
    });
    this.#sizeToSweep = Math.max(2 * this.objects.size, MIN_SIZE_TO_SWEEP);
  }

  /**
   * Whether everything is as it was. It may merge `reattached` into `objects` to find that out. Call it only on the
   * newest diff, after `sweep`.
   */
  isUnchanged(): boolean {
    for (const [object, diff] of this.objects)
      if (!this.reattached.has(object) && !diff.isUnchanged(object)) return false;
    // So the objects that were put back are where they were before, and what happened to them meanwhile is a change.
    this.reattached.forEach(({ settled, recent }, object) =>
      this.objects.set(object, joined(joined(settled, recent), this.of(object))!),
    );
    const objects = [...this.reattached.keys()];
    this.reattached.clear();
    return objects.every((object) => this.of(object).isUnchanged(object));
  }

  /** As `ObjectDiff.spare`. */
  spare(object: object, edits: Edit[]): Edit[] {
    const earlier = this.reattached.get(object);
    const diff = this.objects.get(object);
    if (!diff) return edits;
    edits = spareIn([diff, earlier?.recent, earlier?.settled], object, edits);
    if (!earlier && diff.isEmpty) this.objects.delete(object);
    return edits;
  }
}

/** Makes one object's diffs spare the edits. The diffs are given newest first. */
export const spareIn = (diffs: (ObjectDiff | undefined)[], object: object, edits: Edit[]): Edit[] =>
  diffs.reduce((passed, diff) => (diff ? passed.flatMap((edit) => diff.spare(edit, object)) : passed), edits);
