// The step that is being recorded. Each running `step()` or `begin()` holds it open, and has a part of it: the changes
// since that call. So a gesture that is cancelled inside a longer one takes back only its own.
import { Diff } from "./diff.ts";

export interface Part {
  diff: Diff;
  /** Whether it has a write that makes a step. The filling of a cache by a computed value makes none. */
  isEdited: boolean;
  isHeld: boolean;
}

function empty(part: Part): void {
  part.diff = new Diff();
  part.isEdited = false;
}

export class OpenStep {
  /** Oldest first. Only the first can be one that nobody holds. */
  #parts: Part[] = [];
  /** The part that gets the writes, if a step is open. */
  newest: Part | undefined;

  get isEdited(): boolean {
    return this.#parts.some(({ isEdited }) => isEdited);
  }

  get isHeld(): boolean {
    return !!this.newest?.isHeld;
  }

  addPart(isHeld: boolean): Part {
    this.#parts.push((this.newest = { diff: new Diff(), isEdited: false, isHeld }));
    return this.newest;
  }

  /** Its changes now belong to the part before it. */
  release(part: Part): void {
    const index = this.#parts.indexOf(part);
    const previous = this.#parts[index - 1];
    part.isHeld = false;
    if (!previous) return;
    previous.diff.absorb(part.diff);
    previous.isEdited ||= part.isEdited;
    empty(part);
    this.#parts.splice(index, 1);
    this.newest = this.#parts.at(-1);
  }

  /** The diffs of this part and the later ones, or of all, newest first. */
  diffsSince(part?: Part): Diff[] {
    return this.#since(part)
      .map(({ diff }) => diff)
      .reverse();
  }

  /** Drops the changes of this part and the later ones, or of all. Those that are held go on. */
  emptySince(part?: Part): void {
    this.#since(part).forEach(empty);
    if (!part) this.#parts = this.#parts.filter(({ isHeld }) => isHeld);
    this.newest = this.#parts.at(-1);
  }

  #since(part: Part | undefined): Part[] {
    return this.#parts.slice(part ? this.#parts.indexOf(part) : 0);
  }
}
