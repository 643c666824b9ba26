import { isObject } from "../state/values.ts";
import type { Edit } from "./edits.ts";

/** A shorter log keeps every edit: looking for a redundant one would cost more than it saves. */
const MIN_LENGTH_TO_SKIP = 32;

/**
 * Edits, oldest first. `for (…) o.n++` would fill the memory with them, but reverting the first update of `n` takes
 * back all the later ones too. So those are left out.
 */
export class EditLog {
  edits: Edit[] = [];
  /** For each object and key, the `kind` of its last edit, if that replaced one primitive with another. */
  #updated: Map<object, Map<unknown, Edit["kind"]>> | undefined;

  add(edit: Edit): void {
    if (this.edits.length < MIN_LENGTH_TO_SKIP || !this.#isRedundant(edit)) this.edits.push(edit);
  }

  /** Removes the edits from `start` on, and returns them. */
  cut(start: number): Edit[] {
    this.#updated = undefined;
    return this.edits.splice(start);
  }

  #isRedundant({ change: { target, key, type, value, oldValue }, kind }: Edit): boolean {
    const keys = (this.#updated ??= new Map()).get(target) ?? new Map();
    // Edits that move objects are all kept. Skipping one could make a cycle half way through an undo, and a cycle ends
    // a `patches` subscription.
    const isSimple = kind && type === "update" && !isObject(value) && !isObject(oldValue);
    if (isSimple && keys.get(key) === kind) return true;
    this.#updated.set(target, keys.set(key, isSimple && kind));
    return false;
  }
}
