// The steps of one history. Each is a diff, and in the order of time they are:
//
//   undos …   waiting   the open step   (now)   … redos
//
// `waiting` has the writes that make no step, such as the filling of a cache or, under `manual`, a click that selects.
// They become part of the next step, or are taken back with the next undo or redo.
import { nodeOf, type Tree } from "../deep/tree.ts";
import { shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { isView } from "../state/values.ts";
import { Detached } from "./detached.ts";
import { Diff, spareIn } from "./diff.ts";
import type { Edit } from "./edits.ts";
import { OpenStep, type Part } from "./open-step.ts";
import { Reversal } from "./reversal.ts";
import { asBufferEdit, isSharedBuffer } from "./shared-buffers.ts";
import { Uncommitted } from "./uncommitted.ts";

/**
 * What a write is to a history.
 * - `edit`: it opens a step, unless one is open.
 * - `answer`: it is made inside `step`, or in answer to a step. It belongs to that step, even if that has ended.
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
  readonly #uncommitted = new Uncommitted();
  #tree: Tree | undefined;
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get canUndo(): boolean {
    this.#uncommitted.commit();
    return this.#open.isEdited || this.#undos.length > 0;
  }

  get canRedo(): boolean {
    this.#uncommitted.commit();
    return !this.#open.isEdited && this.#redos.length > 0;
  }

  /** Whether a `step()` or a `begin()` is running. */
  get isHeld(): boolean {
    return this.#open.isHeld;
  }

  readonly isInTree = (object: object): boolean => !!nodeOf(this.#tree!, object) || isSharedBuffer(object);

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
    const ofBuffer = role !== "skipped" && isView(change.target) && asBufferEdit(change.target, edit);
    const object = ofBuffer ? ofBuffer[0] : change.target;
    if (ofBuffer) edit = ofBuffer[1];
    if (this.#reversal) {
      this.#reversal.record(object, edit);
      return false;
    }
    if (shared.savepoint) {
      this.#uncommitted.add(change, this.#add.bind(this, object, edit, role));
      return true;
    }
    this.#uncommitted.commit();
    return this.#add(object, edit, role);
  }

  /** Puts the edit into the open step, into `#waiting`, or into `#detached`. Its result is that of `record`. */
  #add(object: object, edit: Edit, role: Role): boolean {
    if (role === "skipped") return this.#spare(object, edit);
    let part = this.#open.newest;
    if (!this.isInTree(object)) {
      // With no step at all, nothing can bring the object back.
      if (part || this.#undos.length || this.#redos.length) this.#detached.add(object, edit);
      return false;
    }
    if (role === "edit") part ??= this.#open.addPart(false);
    const diff = part?.diff ?? this.#waiting;
    diff.of(object).add(edit);
    if (diff.needsSweep) this.#sweep(diff);
    if (!part) this.#hasAnswer ||= role === "answer" && !this.#redos.length;
    const isFirstEdit = !!part && !part.isEdited && role !== "incidental";
    if (isFirstEdit) part!.isEdited = true;
    return isFirstEdit;
  }

  /** Takes a skipped write's key out of each diff, so that none puts an older value there. An emptied step is dropped. */
  #spare(object: object, edit: Edit): boolean {
    const detached = this.#detached.get(object);
    const spareInAll = (diffs: Diff[], edits: Edit[]) =>
      diffs.reduce((passed, diff) => diff.spare(object, passed), edits);
    const sinceLeaving = spareIn([detached?.recent, detached?.settled], object, [edit]);
    const sinceLastStep = spareInAll([...this.#open.diffsSince(), this.#waiting], sinceLeaving);
    // In both lists, the step that is nearest to now is the last.
    for (const steps of [this.#undos, this.#redos]) spareInAll([...steps].reverse(), sinceLastStep);
    const count = this.#undos.length + this.#redos.length;
    this.#undos = this.#undos.filter(({ objects }) => objects.size);
    this.#redos = this.#redos.filter(({ objects }) => objects.size);
    return this.#undos.length + this.#redos.length < count;
  }

  /** Holds the open step open, until `release` is called with the result. */
  hold(): Part {
    this.closeUnlessHeld();
    return this.#open.addPart(true);
  }

  release(part: Part): void {
    if (shared.savepoint) return this.#uncommitted.afterwards(() => this.release(part));
    this.#uncommitted.commit();
    this.#open.release(part);
    if (this.#newest.needsSweep) this.#sweep(this.#newest);
    this.closeUnlessHeld();
  }

  /** In a transaction it does nothing: a step cannot end before we know which of its writes stay. */
  closeUnlessHeld(): void {
    this.#uncommitted.commit();
    if (!this.#open.isHeld && !shared.savepoint) this.#close();
  }

  /** Ends the open step. It goes on `#undos`, with what waited before it. If it has changed nothing, it waits too. */
  #close(): void {
    if (this.#hasAnswer) this.#undos.at(-1)?.absorb(this.#takeWaiting());
    this.#hasAnswer = false;
    if (!this.#open.newest) return;
    const { isEdited } = this.#open;
    const diff = this.#open.diffsSince().reduceRight((earlier, later) => earlier.absorb(later));
    this.#open.emptySince();
    this.#sweep(diff);
    if (!isEdited || diff.isUnchanged()) return void this.#waiting.absorb(diff);
    const step = this.#waiting.objects.size ? this.#takeWaiting().absorb(diff) : diff;
    if (step !== diff) this.#sweep(step);
    if (this.#undos.push(step) > this.#limit) this.#undos.shift();
    this.#redos = [];
    this.#detached.settle();
  }

  #takeWaiting(): Diff {
    const waiting = this.#waiting;
    this.#waiting = new Diff();
    return waiting;
  }

  /** The open step ends first, even if it is held. What is written after that is a new step. */
  undo(): void {
    this.#uncommitted.commit();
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

  /** Reverts what waits and the last step of `from`, and puts that step's inverse on `to`. If it throws, all stays. */
  #travel(from: Diff[], to: Diff[]): void {
    if (!from.length) return;
    const inverse = new Diff();
    this.#sweep(this.#waiting);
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
    this.#uncommitted.commit();
    this.#reverse((reversal) => this.#open.diffsSince(part).forEach((diff) => reversal.revert(diff)));
    this.#open.emptySince(part);
  }

  /** Meanwhile `record` and `onJoin` pass everything to the reversal. */
  #reverse(revertAll: (reversal: Reversal) => void): void {
    const reversal = (this.#reversal = new Reversal(this.#detached, this.isInTree));
    try {
      reversal.run(() => revertAll(reversal));
    } finally {
      this.#reversal = undefined;
    }
  }

  clear(): void {
    this.#uncommitted.dropWrites();
    this.#open.emptySince();
    this.#undos = [];
    this.#redos = [];
    this.#waiting = new Diff();
    this.#detached = new Detached();
  }

  #sweep(diff: Diff): void {
    diff.sweep(this.#detached, this.isInTree);
  }
}
