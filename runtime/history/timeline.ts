// The steps of one history.
//
// An undo reverts a step's edits. Those writes come back here as edits too, and make the step that a redo reverts.
//
// In `const card = todo.pop(); card.done = true;` the card is edited while it is out of the tree. That makes no step,
// but an undo that brings the card back must bring it back as it left. So such edits are kept aside, by object.
import { nodeOf, type Tree } from "../deep/tree.ts";
import { record } from "../delivery/publish.ts";
import { onRollback } from "../delivery/savepoint.ts";
import { isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Rollback } from "../state/shared-types.ts";
import { shared } from "../state/shared.ts";
import { allOrNothing } from "./all-or-nothing.ts";
import { forEachChildObject, forEachMoved } from "./below-root.ts";
import { EditLog } from "./edit-log.ts";
import type { Edit } from "./edits.ts";
import { addRecorder, reverting, type Recorder } from "./journal.ts";
import { sortKeysOf } from "./key-order.ts";

export type Step = Edit[];

/** A removed array may be in use for ever. After this many edits we give up on it, and do not keep more. */
const MAX_EDITS_OUTSIDE = 10_000;

/** The edits of an object since it left the tree. */
interface Absence {
  /** Those from before it came back, in a step that is now undone. A redo needs them again. */
  undone: Edit[];
  fresh: EditLog;
}

/** Stands in a step where an object came back by an ordinary write, and holds the edits that it brought along. */
interface Return extends Edit {
  brought: Edit[];
}

export class Timeline implements Recorder {
  isStopped = false;
  undos: Step[] = [];
  redos: Step[] = [];
  /** Whether a change has begun a step. If not, `#open` holds only what listeners wrote in answer to an undo or redo. */
  isOpen = false;
  /** Whether the listeners of an undo or redo are running. */
  isAnswering = false;
  #open = new EditLog();
  #absences: WeakMap<object, Absence> | undefined;
  /** While edits are being reverted: where their opposites go. */
  #opposites: Edit[] | undefined;
  /** While edits are being reverted: what else has to be put back, should one refuse. */
  #repairs: (() => void)[] = [];
  #tree: Tree | undefined;
  readonly #alone: [Recorder] = [this];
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

  readonly onJoin = (object: object, tree: Tree): void => {
    this.#tree = tree;
    if (object !== this.#history) addRecorder(object, this.#alone);
    const absence = this.#takeAbsence(object);
    if (absence) this.#addToOpen(this.#returnOf(object, [...absence.undone, ...absence.fresh.edits]));
  };

  record(edit: Edit): void {
    const { target, key, value } = edit.change;
    if (value === this.#history || isIgnored(this.#ignored, target, key)) return;
    if (this.#opposites) this.#opposites.push(edit);
    else if (!this.#isInTree(target)) this.#recordOutside(edit);
    else {
      this.#addToOpen(edit);
      if (this.isAnswering) return;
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
    this.#absences = undefined;
  }

  /** Reverts the last step of `from`, and puts its opposite on `to`. If an edit refuses, nothing changes. */
  travel(from: Step[], to: Step[]): void {
    const opposites: Step = [];
    const revertAll = () => {
      this.#revert(this.#open.edits, []);
      this.#revert(from.at(-1)!, opposites);
    };
    try {
      allOrNothing(() => reverting(revertAll));
    } catch (error) {
      for (const repair of this.#repairs.reverse()) repair();
      throw error;
    } finally {
      this.#opposites = undefined;
      this.#repairs = [];
    }
    this.#open.cut(0);
    from.pop();
    to.push(opposites);
  }

  #revert(edits: Edit[], opposites: Edit[]): void {
    for (let index = edits.length; index--;) {
      const edit = edits[index]!;
      if (this.#absences && edit.change.key !== Timeline) this.#prepare(edit, opposites);
      this.#opposites = opposites;
      edit.revert();
    }
  }

  /** Puts the objects that an edit writes to, or brings into the tree, back as they left. */
  #prepare({ change }: Edit, opposites: Edit[]): void {
    if (!this.#isInTree(change.target)) return this.#restore(change.target, opposites);
    const coming = new Set<object>();
    const add = (object: object) => this.#isInTree(object) || coming.add(object);
    forEachMoved(change, "oldValue", add);
    for (const object of coming) {
      this.#restore(object, opposites);
      // `patches` serialises it as soon as it is in the tree.
      sortKeysOf(object);
      forEachChildObject(object, this.#ignored, add);
    }
  }

  #restore(object: object, opposites: Edit[]): void {
    const absence = this.#takeAbsence(object);
    if (!absence) return;
    this.#revert(absence.fresh.edits, []);
    this.#revert(absence.undone, opposites);
  }

  /** Undoing a return does not revert what the object brought along: those edits were never below the root. */
  #returnOf(object: object, brought: Edit[]): Return {
    // No record has this key, which tells these two from other edits.
    const change = record("update", object, Timeline, undefined, undefined, undefined) as Edit["change"];
    const redo = () => {
      const absence = this.#takeAbsence(object);
      this.#opposites!.push(this.#returnOf(object, absence?.undone ?? []));
      this.#revert(absence?.fresh.edits ?? [], []);
    };
    const undo = () => {
      this.#setAbsence(object, { undone: brought, fresh: new EditLog() });
      this.#opposites!.push({ change, revert: redo });
    };
    return { change, brought, revert: undo };
  }

  #isInTree(object: object): boolean {
    return !!nodeOf(this.#tree!, object);
  }

  #takeAbsence(object: object): Absence | undefined {
    const absence = this.#absences?.get(object);
    if (absence) this.#setAbsence(object, undefined);
    return absence;
  }

  #setAbsence(object: object, absence: Absence | undefined): void {
    const absences = (this.#absences ??= new WeakMap());
    const set = (value: Absence | undefined) => void (value ? absences.set(object, value) : absences.delete(object));
    if (this.#opposites) this.#repairs.push(set.bind(undefined, absences.get(object)));
    set(absence);
  }

  #recordOutside(edit: Edit): void {
    // With no step, nothing can bring it back.
    if (!this.undos.length && !this.redos.length && !this.#open.edits.length) return;
    const { target } = edit.change;
    let absence = this.#absences?.get(target);
    if (!absence) this.#setAbsence(target, (absence = { undone: [], fresh: new EditLog() }));
    const { fresh } = absence;
    if (shared.savepoint) onRollback(fresh, forgetCancelled.bind(undefined, fresh, fresh.edits.length));
    if (fresh.edits.at(-1)?.revert === refuseTooMany) return;
    if (this.isOpen || fresh.edits.length < MAX_EDITS_OUTSIDE) fresh.add(edit);
    else fresh.add({ change: edit.change, revert: refuseTooMany });
  }

  #addToOpen(edit: Edit): void {
    if (shared.savepoint) onRollback(this, this.#forgetCancelled.bind(this, this.#open.edits.length, this.isOpen));
    this.#open.add(edit);
  }

  /** A failed transaction makes no step, unless it leaves a change. */
  #forgetCancelled(start: number, wasOpen: boolean, { cancelled }: Rollback): void {
    const stays = ({ change }: Edit) => !cancelled.has(change);
    let isChanged = false;
    const kept: Edit[] = [];
    // Backwards, since the edits of an object that is now outside go in front of those that it has there.
    for (const edit of this.#open.cut(start).filter(stays).reverse()) {
      const { target } = edit.change;
      const brought = (edit as Partial<Return>).brought?.filter(stays);
      if (this.#isInTree(target)) {
        kept.push(brought ? this.#returnOf(target, brought) : edit);
        isChanged ||= !brought;
      } else {
        const later = this.#absences?.get(target)?.fresh.edits.filter(stays) ?? [];
        const fresh = new EditLog();
        fresh.edits = [...(brought ?? [edit]), ...later];
        this.#setAbsence(target, { undone: [], fresh });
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
    `onwrite: cannot bring back an object that has had more than ${MAX_EDITS_OUTSIDE} changes since it was removed.`,
  );
}
