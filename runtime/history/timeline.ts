// The undo and redo stacks of one history. A step is a list of edits. The open step is the one that is being recorded.
//
// An undo reverts a step's edits. Those writes come back here as edits too, the inverses, and make the step that a redo
// reverts.
//
// In `const card = todo.pop(); card.done = true;` the card is edited while it is detached: out of the tree. That makes
// no step, but an undo that brings the card back must bring it back as it left. So such edits are kept aside, by
// object.
import { nodeOf, type Tree } from "../deep/tree.ts";
import { record } from "../delivery/publish.ts";
import { onRollback } from "../delivery/savepoint.ts";
import { isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Rollback } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";
import { allOrNothing } from "./all-or-nothing.ts";
import { isAnswering, type Answers } from "./answers.ts";
import { forEachChildObject, forEachMoved } from "./below-root.ts";
import { EditLog } from "./edit-log.ts";
import type { Edit } from "./edits.ts";
import { addRecorder, reverting, type Recorder } from "./journal.ts";
import { sortKeysOf } from "./key-order.ts";

export type Step = Edit[];

/** A detached object may be written to for ever. After this many edits we keep no more, and refuse to bring it back. */
const MAX_DETACHED_EDITS = 10_000;

/** The edits of an object since it left the tree. */
interface DetachedEdits {
  /** Those that it had when a write reattached it, if that write has since been undone. */
  undone: Edit[];
  /** Those made since it was last detached. */
  fresh: EditLog;
}

/**
 * A marker in a step: an ordinary write, such as `done.push(card)`, put a detached object back into the tree. It holds
 * the edits that the object had while it was detached.
 */
interface Reattachment extends Edit {
  editsWhileDetached: Edit[];
}

/**
 * Whether a computed value, a watch source or a render is running, or a getter that the runtime called. What those write
 * follows from the state, as a lazy cache does. They run again after an undo, so a step of theirs could never be passed.
 */
const isDeriving = () => shared.isReadingGetter || (shared.reader as { isPure?: boolean } | undefined)?.isPure;

export class Timeline implements Recorder {
  isStopped = false;
  undos: Step[] = [];
  redos: Step[] = [];
  /**
   * Whether a change has begun a step. If not, `#open` holds only edits that begin none, such as the filling of a cache.
   * They become part of the next step, or are taken back before the next undo or redo.
   */
  isOpen = false;
  readonly answers: Answers = { size: 0, active: 0 };
  #open = new EditLog();
  #detached: WeakMap<object, DetachedEdits> | undefined;
  /** While edits are being reverted: the list that collects their inverses. */
  #inverses: Edit[] | undefined;
  /** While edits are being reverted: the functions that restore `#detached`, should a revert fail. */
  #repairs: (() => void)[] = [];
  #tree: Tree | undefined;
  readonly #asList: [Recorder] = [this];
  readonly #ignored: IgnoredKeys;
  readonly #limit: number;
  /** The object that the user holds. It may be stored below the root, and is no part of the state. */
  readonly #history: object;
  readonly #onChange: () => void;

  constructor(history: object, ignored: IgnoredKeys, limit: number, onChange: () => void) {
    this.#history = history;
    this.#ignored = ignored;
    this.#limit = limit;
    this.#onChange = onChange;
  }

  /** The tree calls this for each object that comes into it. */
  readonly onJoin = (object: object, tree: Tree): void => {
    this.#tree = tree;
    if (object !== this.#history) addRecorder(object, this.#asList);
    const detachedEdits = this.#takeDetached(object);
    if (detachedEdits)
      this.#addToOpen(this.#reattachmentOf(object, [...detachedEdits.undone, ...detachedEdits.fresh.edits]));
  };

  record(edit: Edit): void {
    const { target, key, value } = edit.change;
    if (value === this.#history || isIgnored(this.#ignored, target, key)) return;
    if (this.#inverses) this.#inverses.push(edit);
    else if (!this.#isInTree(target)) this.#recordDetached(edit);
    else {
      this.#addToOpen(edit);
      if (edit.isUnseen || isDeriving() || isAnswering(this.answers)) return;
      this.isOpen = true;
      this.#onChange();
    }
  }

  closeStep(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.redos = [];
    if (this.undos.push(this.#open.cut(0)) > this.#limit) this.undos.shift();
  }

  clear(): void {
    this.isOpen = false;
    this.#open = new EditLog();
    this.undos = [];
    this.redos = [];
    this.#detached = undefined;
  }

  /** Reverts the last step of `from`, and puts its inverse on `to`. If an edit refuses, nothing changes. */
  travel(from: Step[], to: Step[]): void {
    const inverses: Step = [];
    const revertAll = () => {
      this.#revert(this.#open.edits, []);
      this.#revert(from.at(-1)!, inverses);
    };
    try {
      allOrNothing(() => reverting(revertAll));
    } catch (error) {
      for (const repair of this.#repairs.reverse()) repair();
      throw error;
    } finally {
      this.#inverses = undefined;
      this.#repairs = [];
    }
    this.#open.cut(0);
    from.pop();
    to.push(inverses);
  }

  #revert(edits: Edit[], inverses: Edit[]): void {
    for (let index = edits.length; index--;) {
      const edit = edits[index]!;
      if (this.#detached && edit.change.key !== Timeline) this.#restoreDetached(edit, inverses);
      this.#inverses = inverses;
      edit.revert();
    }
  }

  /**
   * Reverting an edit may write to a detached object, or bring some back. This first makes them as they were when they
   * left.
   */
  #restoreDetached({ change }: Edit, inverses: Edit[]): void {
    if (!this.#isInTree(change.target)) return this.#restore(change.target, inverses);
    const coming = new Set<object>();
    const add = (object: object) => this.#isInTree(object) || coming.add(object);
    forEachMoved(change, "oldValue", add);
    for (const object of coming) {
      this.#restore(object, inverses);
      // `patches` serialises it as soon as it is in the tree.
      sortKeysOf(object);
      forEachChildObject(object, this.#ignored, add);
    }
  }

  #restore(object: object, inverses: Edit[]): void {
    const detachedEdits = this.#takeDetached(object);
    if (!detachedEdits) return;
    this.#revert(detachedEdits.fresh.edits, []);
    this.#revert(detachedEdits.undone, inverses);
  }

  /**
   * Undoing a reattachment only puts the object's edits aside again. It does not revert them: they were made outside
   * the tree, and so belong to no step.
   */
  #reattachmentOf(object: object, editsWhileDetached: Edit[]): Reattachment {
    // The class serves as a key that no real record has, by which `#revert` knows a marker.
    const change = record("update", object, Timeline, undefined, undefined, undefined) as Edit["change"];
    const redo = () => {
      const detachedEdits = this.#takeDetached(object);
      this.#inverses!.push(this.#reattachmentOf(object, detachedEdits?.undone ?? []));
      this.#revert(detachedEdits?.fresh.edits ?? [], []);
    };
    const undo = () => {
      this.#setDetached(object, { undone: editsWhileDetached, fresh: new EditLog() });
      this.#inverses!.push({ change, revert: redo });
    };
    return { change, editsWhileDetached, revert: undo };
  }

  #isInTree(object: object): boolean {
    return !!nodeOf(this.#tree!, object);
  }

  #takeDetached(object: object): DetachedEdits | undefined {
    const detachedEdits = this.#detached?.get(object);
    if (detachedEdits) this.#setDetached(object, undefined);
    return detachedEdits;
  }

  #setDetached(object: object, detachedEdits: DetachedEdits | undefined): void {
    const detached = (this.#detached ??= new WeakMap());
    const set = (value: DetachedEdits | undefined) =>
      void (value ? detached.set(object, value) : detached.delete(object));
    if (this.#inverses) this.#repairs.push(set.bind(undefined, detached.get(object)));
    set(detachedEdits);
  }

  #recordDetached(edit: Edit): void {
    // With no step to undo or redo, the object cannot be brought back, so its edits are not needed.
    if (!this.undos.length && !this.redos.length && !this.#open.edits.length) return;
    const { target } = edit.change;
    let detachedEdits = this.#detached?.get(target);
    if (!detachedEdits) this.#setDetached(target, (detachedEdits = { undone: [], fresh: new EditLog() }));
    const { fresh } = detachedEdits;
    if (shared.savepoint) onRollback(fresh, forgetCancelled.bind(undefined, fresh, fresh.edits.length));
    if (fresh.edits.at(-1)?.revert === refuseTooMany) return;
    if (this.isOpen || fresh.edits.length < MAX_DETACHED_EDITS) fresh.add(edit);
    else fresh.add({ change: edit.change, revert: refuseTooMany });
  }

  #addToOpen(edit: Edit): void {
    if (shared.savepoint) onRollback(this, this.#forgetCancelled.bind(this, this.#open.edits.length, this.isOpen));
    this.#open.add(edit);
  }

  /**
   * Drops a failed transaction's edits, which begin at `start`, from the open step. An edit that was not cancelled
   * stays. If the rollback has detached its object, the edit joins those that are kept aside.
   */
  #forgetCancelled(start: number, wasOpen: boolean, { cancelled }: Rollback): void {
    const stays = ({ change }: Edit) => !cancelled.has(change);
    let isChanged = false;
    const kept: Edit[] = [];
    // Newest first, because each edit that is put aside goes in front of the object's later ones.
    for (const edit of this.#open.cut(start).filter(stays).reverse()) {
      const { target } = edit.change;
      const editsWhileDetached = (edit as Partial<Reattachment>).editsWhileDetached?.filter(stays);
      if (this.#isInTree(target)) {
        kept.push(editsWhileDetached ? this.#reattachmentOf(target, editsWhileDetached) : edit);
        isChanged ||= !editsWhileDetached;
      } else {
        const later = this.#detached?.get(target)?.fresh.edits.filter(stays) ?? [];
        const fresh = new EditLog();
        fresh.edits = [...(editsWhileDetached ?? [edit]), ...later];
        this.#setDetached(target, { undone: [], fresh });
      }
    }
    for (const edit of kept.reverse()) this.#open.add(edit);
    this.isOpen &&= wasOpen || isChanged;
  }
}

function forgetCancelled(log: EditLog, start: number, { cancelled }: Rollback): void {
  for (const edit of log.cut(start)) if (!cancelled.has(edit.change)) log.edits.push(edit);
}

function refuseTooMany(): never {
  throw new Error(
    `onwrite: cannot bring back an object that has had more than ${MAX_DETACHED_EDITS} changes since it was removed.`,
  );
}
