import { isView } from "../state/values.ts";
import type { Edit, SpliceEdit } from "./edits.ts";
import { ItemsDiff } from "./items-diff.ts";
import { SlotsDiff } from "./slots-diff.ts";
import { ITEMS } from "./slots.ts";

const TABLES = ["properties", "entries", "internals"] as const;

/** A typed array's `set` or `fill` moves nothing: it is a write to each of those items. */
function itemEditsOf({ start, removed, added, site }: SpliceEdit): Edit[] {
  return added.map((value, offset) => {
    const [old, now] = [{ value: removed[offset] }, { value }];
    return { slots: ITEMS, key: start + offset, site, old, now, rank: undefined, length: 0 };
  });
}

/** What differs in one object between an earlier moment and a later one. It holds no reference to the object. */
export class ObjectDiff {
  properties: SlotsDiff | undefined;
  entries: SlotsDiff | undefined;
  internals: SlotsDiff | undefined;
  items: ItemsDiff | undefined;

  add(edit: Edit): this {
    const table = edit.slots?.table ?? "items";
    if (table === "items" || !edit.slots) (this.items ??= new ItemsDiff(edit)).add(edit);
    else if (table === "properties") (this.properties ??= new SlotsDiff()).add(edit);
    else (this[table] ??= new SlotsDiff()).add(edit);
    return this;
  }

  /** Adds a diff that began where this one ends. `later` must not be used again. */
  absorb(later: ObjectDiff | undefined): this {
    if (!later) return this;
    for (const table of TABLES) {
      const own = this[table];
      if (own) later[table]?.edits.forEach((edit) => own.add(edit));
      else this[table] = later[table];
    }
    if (!this.items || this.items.isEmpty) this.items = later.items;
    else if (later.items && !later.items.isEmpty) this.items.absorb(later.items);
    return this;
  }

  /**
   * Makes sure that reverting this diff leaves a later write as it is. Returns the edits that the diffs before this one
   * have to spare for that.
   */
  spare(edit: Edit, target: object): Edit[] {
    const table = edit.slots?.table ?? "items";
    if (edit.slots && table !== "items") this[table]?.edits.delete(edit.key);
    else if (this.items) {
      const edits = !edit.slots && isView(target) ? itemEditsOf(edit) : [edit];
      return edits.flatMap((each) => this.items!.spare(each, target as unknown[]) ?? []);
    }
    return [edit];
  }

  get isEmpty(): boolean {
    return (this.items?.isEmpty ?? true) && !TABLES.some((table) => this[table]?.edits.size);
  }

  /** `target` has to be as it was at the later moment. */
  isUnchanged(target: object): boolean {
    const { items } = this;
    if (!TABLES.every((table) => this[table]?.isUnchanged(target) ?? true)) return false;
    return !items || items.isEmpty || items.isUnchanged(target as unknown[]);
  }

  /** Makes the opposite writes, which are reported like any others. It throws if one cannot be made. */
  revert(target: object): void {
    this.items?.revert(target as unknown[]);
    for (const table of TABLES) this[table]?.revert(target);
  }
}
