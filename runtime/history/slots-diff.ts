import { is } from "../state/values.ts";
import type { SlotEdit } from "./edits.ts";
import { revertEdit } from "./revert-edit.ts";
import { isBareValue, type State } from "./slots.ts";

const ATTRIBUTES = ["get", "set", "writable", "enumerable", "configurable"] as const;

function isSameState(a: State, b: State): boolean {
  if (!a || !b) return a === b;
  return is(a.value, b.value) && (isBareValue(a) || ATTRIBUTES.every((name) => a[name] === b[name]));
}

/** `state`, with the attributes of `other` if it has none of its own. */
const completed = (state: State, other: State): State =>
  other?.writable !== undefined && isBareValue(state)
    ? {
        value: state!.value,
        writable: other.writable,
        enumerable: other.enumerable!,
        configurable: other.configurable!,
      }
    : state;

/**
 * What differs in the slots of one kind, in one object. It has one edit for each key, from the state before the key's
 * first write to the state after its last. A key that is as it was has none.
 */
export class SlotsDiff {
  readonly edits = new Map<unknown, SlotEdit>();

  /** `key` is the edit's own, unless a splice has moved the item. */
  add(edit: SlotEdit, key = edit.key): void {
    const first = this.edits.get(key);
    // Several histories can get the same edit, so each changes a copy.
    if (!first) {
      const { slots, site, old, now, rank, length } = edit;
      return void this.edits.set(key, { slots, key, site, old, now, rank, length });
    }
    // A key that was added has no place to go back to. One that was deleted twice goes back to its first.
    if (first.old) first.rank ??= edit.rank;
    first.old = completed(first.old, edit.old);
    first.now = completed(edit.now, first.now);
    if (first.rank === undefined && isSameState(first.old, first.now)) this.edits.delete(key);
  }

  /** `delete o.a; o.a = 1` can leave the value as it was. Then it is a change only if `a` was not the last key. */
  isUnchanged(target: object): boolean {
    let orders;
    for (const { old, now, slots } of this.edits.values()) {
      if (!isSameState(old, now)) return false;
      orders = slots.orders;
    }
    return orders?.get(target)?.isSorted(target, (key) => this.edits.get(key)?.rank) ?? true;
  }

  /** `length` is the array's, if the slots are its items. Call `sortKeys` afterwards. */
  revert(target: object, length = 0): void {
    const edits = [...this.edits.values()].reverse();
    // The keys that were added, or added again, go first. They may hold the ranks of those that come back.
    for (const edit of edits) {
      const isAdded = edit.now && (!edit.old || edit.rank !== undefined);
      if (isAdded) revertEdit(target, { ...edit, old: undefined, rank: undefined, length });
    }
    for (const edit of edits) if (edit.old) revertEdit(target, { ...edit, length });
  }
}
