// The steps of one history. Each is a diff, and in the order of time they are:
//
//   undos …   waiting   the open step   (now)   … redos
//
// `waiting` has the writes that make no step, such as the filling of a cache. They become part of the next step, or are
// taken back with the next undo or redo.
import { nodeOf, type Tree } from "../deep/tree.ts";
import { onRollback } from "../delivery/savepoint.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { Detached } from "./detached.ts";
import { Diff, keepIn } from "./diff.ts";
import type { Edit } from "./edits.ts";
import { OpenStep, type Part } from "./open-step.ts";
import { Reversal } from "./reversal.ts";

/**
 * What a write is to a history.
 * - `edit`: it opens a step, unless one is open.
 * - `answer`: it belongs to the step that caused it, even if that has ended.
 * - `incidental`: it makes no step. It belongs to the open one if there is one, and otherwise waits.
 * - `skipped`: it belongs to no step, and no undo or redo takes it back.
 */
export type Role = "edit" | "answer" | "incidental" | "skipped";

export class Timeline {
  #undos: Diff[] = [];
  #redos: Diff[] = [];
  #waiting = new Diff();
  /** Whether `#waiting` has an answer to the last step, and so belongs to it. */
  #hasAnswer = false;
  readonly #open = new OpenStep();
  #detached = new Detached();
  /** While an undo, a redo or a cancelling runs. */
  #reversal: Reversal | undefined;
  /** What came during a transaction. It has to wait until we know which writes that takes back. */
  #uncommitted: { change?: Change; run(): void }[] = [];
  #tree: Tree | undefined;
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get canUndo(): boolean {
    this.#commit();
    return this.#open.isEdited || this.#undos.length > 0;
  }

  get canRedo(): boolean {
    this.#commit();
    return !this.#open.isEdited && this.#redos.length > 0;
  }

  /** Whether a `step()` or a `begin()` is running. */
  get isHeld(): boolean {
    return this.#open.isHeld;
  }

  readonly isInTree = (object: object): boolean => !!nodeOf(this.#tree!, object);

  /** Whether the newest diff has had a write to this object. */
  hasWritten(object: object): boolean {
    return !!this.#reversal || this.#newest.objects.has(object);
  }

  get #newest(): Diff {
    return this.#open.newest?.diff ?? this.#waiting;
  }

  /** For each object that comes into the tree. */
  onJoin(object: object, tree: Tree, isSkipped: boolean): void {
    this.#tree = tree;
    if (this.#reversal) return this.#reversal.onJoin(object);
    const edits = this.#detached.take(object);
    if (edits && !isSkipped) this.#newest.reattach(object, edits);
  }

  /** Returns whether `canUndo` or `canRedo` may have changed. */
  record(change: Change<object>, edit: Edit, role: Role): boolean {
    const { target } = change;
    if (this.#reversal) this.#reversal.record(target, edit);
    else if (shared.savepoint) this.#postpone(() => this.#add(target, edit, role), change);
    else return (this.#commit(), this.#add(target, edit, role));
    return !this.#reversal;
  }

  #add(object: object, edit: Edit, role: Role): boolean {
    if (role === "skipped") return this.#keep(object, edit);
    let part = this.#open.newest;
    if (!this.isInTree(object)) {
      // With no step at all, nothing can bring the object back.
      if (part || this.#undos.length || this.#redos.length) this.#detached.add(object, edit);
      return false;
    }
    if (role === "edit") part ??= this.#open.addPart(false);
    const diff = part?.diff ?? this.#waiting;
    diff.of(object).add(edit);
    if (diff.needsSweep) diff.sweep(this.#detached, this.isInTree);
    if (!part) this.#hasAnswer ||= role === "answer" && !this.#redos.length;
    if (!part || part.isEdited || role === "incidental") return false;
    return (part.isEdited = true);
  }

  /** Takes a skipped write's key out of each diff, so that none puts an older value there. An emptied step is dropped. */
  #keep(object: object, edit: Edit): boolean {
    const detached = this.#detached.get(object);
    const keepInAll = (diffs: Diff[], edits: Edit[]) =>
      diffs.reduce((passed, diff) => diff.keep(object, passed), edits);
    const sinceLeaving = keepIn([detached?.recent, detached?.settled], object, [edit]);
    const sinceLastStep = keepInAll([...this.#open.diffsSince(), this.#waiting], sinceLeaving);
    const count = this.#undos.length + this.#redos.length;
    [this.#undos, this.#redos] = [this.#undos, this.#redos].map((steps) => {
      keepInAll([...steps].reverse(), sinceLastStep);
      return steps.filter(({ objects }) => objects.size);
    }) as [Diff[], Diff[]];
    return this.#undos.length + this.#redos.length < count;
  }

  /** Holds the open step open, until `release` is called with the result. */
  hold(): Part {
    this.closeUnlessHeld();
    return this.#open.addPart(true);
  }

  release(part: Part): void {
    if (shared.savepoint) return this.#postpone(() => this.release(part));
    this.#commit();
    this.#open.release(part);
    this.closeUnlessHeld();
  }

  /** In a transaction it does nothing: a step cannot end before we know which of its writes stay. */
  closeUnlessHeld(): void {
    this.#commit();
    if (!this.#open.isHeld && !shared.savepoint) this.#close();
  }

  #close(): void {
    if (this.#hasAnswer && this.#undos.length) {
      this.#undos.at(-1)!.absorb(this.#waiting);
      this.#waiting = new Diff();
    }
    this.#hasAnswer = false;
    if (!this.#open.newest) return;
    const { isEdited } = this.#open;
    const step = this.#open.diffsSince().reduceRight((earlier, later) => earlier.absorb(later));
    this.#open.emptySince();
    step.sweep(this.#detached, this.isInTree);
    const isStep = isEdited && !step.isUnchanged();
    if (!isStep) return void this.#waiting.absorb(step);
    const hasWaiting = this.#waiting.objects.size > 0;
    if (hasWaiting) this.#waiting.absorb(step).sweep(this.#detached, this.isInTree);
    if (this.#undos.push(hasWaiting ? this.#waiting : step) > this.#limit) this.#undos.shift();
    if (hasWaiting) this.#waiting = new Diff();
    this.#redos = [];
    this.#detached.settle();
  }

  /** The open step ends first, even if it is held. What is written after that is a new step. */
  undo(): void {
    this.#commit();
    this.#close();
    this.#travel(this.#undos, this.#redos);
  }

  redo(): void {
    this.closeUnlessHeld();
    // Ending a gesture that has edits would drop the redos, which it has to keep in case it is cancelled.
    if (this.#open.isEdited) return;
    this.#close();
    this.#travel(this.#redos, this.#undos);
  }

  /** Reverts the last step of `from`, and puts its inverse on `to`. */
  #travel(from: Diff[], to: Diff[]): void {
    if (!from.length) return;
    const inverse = new Diff();
    this.#waiting.sweep(this.#detached, this.isInTree);
    this.#reverse((reversal) => {
      reversal.revert(this.#waiting);
      reversal.revert(from.at(-1)!, inverse, from === this.#redos);
    });
    this.#waiting = new Diff();
    from.pop();
    to.push(inverse);
  }

  /** Takes back the changes since `hold` returned this part. */
  cancel(part: Part): void {
    this.#commit();
    this.#reverse((reversal) => this.#open.diffsSince(part).forEach((diff) => reversal.revert(diff)));
    this.#open.emptySince(part);
  }

  #reverse(revertAll: (reversal: Reversal) => void): void {
    const reversal = (this.#reversal = new Reversal(this.#detached, this.isInTree));
    try {
      reversal.run(() => revertAll(reversal));
    } finally {
      this.#reversal = undefined;
    }
  }

  clear(): void {
    this.#uncommitted = this.#uncommitted.filter(({ change }) => !change);
    this.#open.emptySince();
    this.#undos = [];
    this.#redos = [];
    this.#waiting = new Diff();
    this.#detached = new Detached();
  }

  #postpone(run: () => void, change?: Change): void {
    const { length } = this.#uncommitted;
    this.#uncommitted.push(change ? { change, run } : { run });
    onRollback(this, ({ cancelled }) => {
      for (const each of this.#uncommitted.splice(length))
        if (!cancelled.has(each.change!)) this.#uncommitted.push(each);
    });
  }

  #commit(): void {
    if (this.#uncommitted.length && !shared.savepoint) for (const { run } of this.#uncommitted.splice(0)) run();
  }
}
