import { isObject } from "../state/values.ts";
import type { Edit } from "./edits.ts";

/** Looking for an earlier update costs more than it saves, until there are this many edits. */
const MIN_LENGTH_TO_SKIP = 32;

/** Edits in the order in which they were made. A loop that updates the same keys again and again does not make it grow. */
export class EditLog {
  edits: Edit[] = [];
  /** For each object, the keys whose last edit is an update. Reverting that one takes back later updates too. */
  #updated: Map<object, Map<unknown, Edit["kind"]>> | undefined;

  add(edit: Edit): void {
    if (this.edits.length < MIN_LENGTH_TO_SKIP || !this.#isCovered(edit)) this.edits.push(edit);
  }

  /** Removes the edits from `start` on, and returns them. */
  cut(start: number): Edit[] {
    this.#updated = undefined;
    return this.edits.splice(start);
  }

  #isCovered({ change: { target, key, type, value, oldValue }, kind }: Edit): boolean {
    const keys = (this.#updated ??= new Map()).get(target) ?? new Map();
    // Without the edits that move objects, an undo could pass through a cycle, which ends a `patches` subscription.
    const isSimple = kind && type === "update" && !isObject(value) && !isObject(oldValue);
    if (isSimple && keys.get(key) === kind) return true;
    this.#updated.set(target, keys.set(key, isSimple && kind));
    return false;
  }
}
