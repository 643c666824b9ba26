// What differs in the items of one array. As in a diff of two texts, each run of items that splices have changed is a
// hunk, and splices that touch make one hunk. So `push` after `push` costs the items, and `pop` after `push` nothing.
//
//   before   a b c d e      `c d` became `x`: { oldStart: 2, oldEnd: 4, start: 2, items: [x] }
//   now      a b x e
//
// An item outside the hunks that `list[i] = v` has overwritten is a slot, under the index that it had before.
import { isSameItem } from "../delivery/publish.ts";
import { forEachItem, MAX_SCAN, putItem, sliceItems } from "../state/array-items.ts";
import { descriptorOf, is, isArray, type Site } from "../state/values.ts";
import type { Edit, SlotEdit, SpliceEdit } from "./edits.ts";
import { MAX_ARGUMENTS } from "./items.ts";
import { ITEMS_MOVED, refuse } from "./refusals.ts";
import { revertEdit } from "./revert-edit.ts";
import { SlotsDiff } from "./slots-diff.ts";

const { max, min } = Math;

interface Hunk {
  /** Where it is now, and what it holds. An undo checks that these items are still there. */
  start: number;
  items: unknown[];
  /** Where it was before. */
  oldStart: number;
  oldEnd: number;
  /** What it held before: the pieces that splices have removed, each with its old index, in any order. */
  pieces: [oldIndex: number, items: unknown[]][];
}

const endOf = ({ start, items }: Hunk) => start + items.length;

const lengthBefore = ({ length, added, removed }: SpliceEdit) => length - added.length + removed.length;

/** Puts a hunk's pieces together. */
function oldItemsOf({ pieces, oldStart, oldEnd }: Hunk): unknown[] {
  if (pieces.length === 1) return pieces[0]![1];
  const items: unknown[] = Array(oldEnd - oldStart);
  for (const [oldIndex, piece] of pieces)
    forEachItem(piece, 0, piece.length, ({ value }, offset) => putItem(items, oldIndex - oldStart + offset, value));
  return items;
}

/** As `splice`, for any number of items, but it may return a new array. */
function spliced(items: unknown[], start: number, count: number, added: unknown[]): unknown[] {
  if (added.length > MAX_ARGUMENTS) return items.slice(0, start).concat(added, items.slice(start + count));
  items.splice(start, count, ...added);
  // Spreading has filled the holes.
  for (let offset = 0; offset < added.length; offset++) if (!(offset in added)) delete items[start + offset];
  return items;
}

export class ItemsDiff {
  /** In order. No two of them touch. */
  readonly #hunks: Hunk[] = [];
  readonly #overwritten = new SlotsDiff();
  #oldLength: number;
  /** The length that the array should have now. */
  #length: number;
  /** That of the last write, for an error to name. */
  #site: Site;
  /** Set once a write that is not in this diff has moved the items. An undo would then put them in the wrong places. */
  #isBroken = false;

  constructor(first: Edit) {
    this.#oldLength = this.#length = first.slots ? first.length : lengthBefore(first);
  }

  add(edit: Edit): void {
    this.#isBroken ||= this.#length !== (edit.slots ? edit.length : lengthBefore(edit));
    this.#length = edit.length;
    this.#site = edit.site;
    if (edit.slots) this.#overwrite(edit);
    else this.#splice(edit);
  }

  /** Adds a diff that began where this one ends. */
  absorb(later: ItemsDiff): void {
    this.#isBroken ||= later.#isBroken || this.#length !== later.#oldLength;
    this.#length = later.#length;
    this.#site = later.#site;
    later.#overwritten.edits.forEach((edit) => this.#overwrite(edit));
    for (const hunk of later.#hunks) this.#splice({ start: hunk.start, removed: oldItemsOf(hunk), added: hunk.items });
  }

  #overwrite(edit: SlotEdit): void {
    const index = edit.key as number;
    const position = this.#firstHunkAfter(index);
    const hunk = this.#hunks[position];
    if (!hunk || index < hunk.start) return this.#overwritten.add(edit, this.#oldIndex(index, position));
    this.#isBroken ||= !is(hunk.items[index - hunk.start], edit.old?.value);
    if (edit.now) hunk.items[index - hunk.start] = edit.now.value;
    else delete hunk.items[index - hunk.start];
  }

  #splice({ start, removed, added }: Pick<SpliceEdit, "start" | "removed" | "added">): void {
    const hunks = this.#hunks;
    const end = start + removed.length;
    const first = this.#firstHunkAfter(start - 1);
    let last = first;
    while (last < hunks.length && hunks[last]!.start <= end) last++;
    const touched = hunks.slice(first, last);
    // The hunks that reach out of the splice, to the left and to the right. One hunk can be both.
    const head = touched[0] && touched[0].start <= start ? touched[0] : undefined;
    const tail = touched[0] && endOf(touched.at(-1)!) >= end ? touched.at(-1) : undefined;

    // Of the removed items, those between the touched hunks were there from the start, and have to be kept.
    const pieces = (head ?? tail)?.pieces ?? [];
    let index = start;
    const keepUpTo = (stop: number, position: number) => {
      if (index >= stop) return;
      const piece = stop - index === removed.length ? removed : sliceItems(removed, index - start, stop - start);
      pieces.push([this.#oldIndex(index, position), piece]);
    };
    touched.forEach((hunk, offset) => {
      keepUpTo(hunk.start, first + offset);
      const [from, to] = [max(start, hunk.start), min(end, endOf(hunk))];
      for (let at = from; at < to && to - from <= MAX_SCAN; at++)
        this.#isBroken ||= !is(removed[at - start], hunk.items[at - hunk.start]);
      if (hunk.pieces !== pieces) for (const piece of hunk.pieces) pieces.push(piece);
      index = endOf(hunk);
    });
    keepUpTo(end, last);

    const oldStart = head?.oldStart ?? this.#oldIndex(start, first);
    const oldEnd = tail?.oldEnd ?? this.#oldIndex(end, last);
    const { start: from, items: base } = head ?? tail ?? { start, items: [] };
    const rest = head && tail && head !== tail ? added.concat(tail.items.slice(end - tail.start)) : added;
    const items = spliced(base, max(start - from, 0), end - max(start, from), rest);
    const merged =
      items.length || oldEnd > oldStart ? [{ start: min(start, from), items, oldStart, oldEnd, pieces }] : [];
    for (let position = last; position < hunks.length; position++)
      hunks[position]!.start += added.length - removed.length;
    hunks.splice(first, last - first, ...merged);
  }

  /** The position of the first hunk that ends after this index. */
  #firstHunkAfter(index: number): number {
    let low = 0;
    for (let high = this.#hunks.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (endOf(this.#hunks[middle]!) > index) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The index that an item had before. It lies in front of the hunk at `position`, and behind the others. */
  #oldIndex(index: number, position: number): number {
    const previous = position ? this.#hunks[position - 1]! : undefined;
    return previous ? index - endOf(previous) + previous.oldEnd : index;
  }

  /**
   * Takes in a write that has to stay through an undo. Returns that write as the diffs before this one have to see it:
   * with the index that it would have had then. Returns nothing if it does not concern them.
   */
  spare(edit: Edit, array: unknown[]): Edit | undefined {
    return edit.slots ? this.#spareOverwrite(edit, array) : this.#spareSplice(edit);
  }

  #spareOverwrite(edit: SlotEdit, array: unknown[]): Edit | undefined {
    const index = edit.key as number;
    const position = this.#firstHunkAfter(index);
    const hunk = this.#hunks[position];
    const isInHunk = !!hunk && index >= hunk.start;
    // A typed array's items stay where they are, also in a hunk.
    if (isInHunk && !isArray(array)) {
      hunk.pieces = [[hunk.oldStart, oldItemsOf(hunk).slice()]];
      hunk.pieces[0]![1][index - hunk.start] = edit.now!.value;
    }
    if (isInHunk) this.#overwrite(edit);
    if (isInHunk && isArray(array)) return undefined;
    const key = this.#oldIndex(index, position);
    this.#overwritten.edits.delete(key);
    return { ...edit, key };
  }

  #spareSplice(edit: SpliceEdit): Edit {
    const growth = edit.added.length - edit.removed.length;
    const position = this.#firstHunkAfter(edit.start);
    const start = this.#oldIndex(edit.start, position);
    // A splice that changes the length moves all items behind it.
    const end = growth ? Infinity : start + edit.removed.length;
    this.#isBroken ||= (this.#hunks[position]?.oldStart ?? Infinity) < end;
    for (const index of this.#overwritten.edits.keys() as Iterable<number>)
      this.#isBroken ||= index >= start && index < end;
    this.#length += growth;
    this.#oldLength += growth;
    return { ...edit, start };
  }

  /** Whether the array, as it is now, has the items that it had. `shift` and then `push` can leave `[0, 0]` as it was. */
  isUnchanged(array: unknown[]): boolean {
    const { edits } = this.#overwritten;
    if (this.#isBroken || this.#length !== this.#oldLength) return false;
    for (const { key, old } of edits.values()) if (!isSameItem(old, descriptorOf(array, key as number))) return false;
    return this.#hunks.every((hunk, position) => {
      const { oldStart, oldEnd } = hunk;
      const oldItems = oldItemsOf(hunk);
      const shift = endOf(hunk) - oldEnd;
      // The items up to the next hunk have to be compared too, if they have moved.
      const stop = shift ? this.#hunks[position + 1]!.oldStart : oldEnd;
      if (stop - oldStart > MAX_SCAN) return false;
      for (let index = oldStart; index < stop; index++) {
        const old = index < oldEnd ? descriptorOf(oldItems, index - oldStart) : descriptorOf(array, index + shift);
        if (!edits.has(index) && !isSameItem(old, descriptorOf(array, index))) return false;
      }
      return true;
    });
  }

  get isEmpty(): boolean {
    return !this.#hunks.length && !this.#overwritten.edits.size;
  }

  revert(array: unknown[]): void {
    if (this.isEmpty) return;
    const site = this.#site;
    if (this.#isBroken) refuse({ type: "splice", key: undefined, site }, ITEMS_MOVED);
    let length = this.#length;
    for (const hunk of [...this.#hunks].reverse()) {
      const [removed, added] = [oldItemsOf(hunk), hunk.items];
      revertEdit(array, { slots: undefined, site, start: hunk.start, removed, added, length });
      length += removed.length - added.length;
    }
    this.#overwritten.revert(array, length);
  }
}
