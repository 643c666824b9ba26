import { descriptorOf, is, isArray } from "../state/values.ts";
import type { Edit } from "./edits.ts";
import { hasItemsAt, replaceItems } from "./items.ts";
import { ITEMS_MOVED, NOT_WRITABLE, refuse } from "./refusals.ts";
import { ITEMS } from "./slots.ts";

/**
 * Makes the opposite write, which is reported like any other. If it cannot, it throws and changes nothing. Uncompiled
 * code may have moved an array's items since, so it first checks that they are in place. Call `sortKeys` afterwards.
 */
export function revertEdit(target: object, edit: Edit): void {
  const array = target as unknown[];
  const isResized = isArray(target) && target.length !== edit.length;
  if (!edit.slots) {
    const write = { type: "splice", key: edit.start, site: edit.site } as const;
    if (isResized || !hasItemsAt(array, edit.start, edit.added)) refuse(write, ITEMS_MOVED);
    if (!replaceItems(array, edit.start, edit.added, edit.removed)) refuse(write, NOT_WRITABLE);
    return;
  }
  const { slots, key, old, now, rank } = edit;
  if (slots === ITEMS && isArray(target) && (isResized || !is(descriptorOf(target, key as number)?.value, now?.value)))
    refuse(edit, ITEMS_MOVED);
  if (!slots.write(target, key, old)) refuse(edit, NOT_WRITABLE);
  if (rank !== undefined) slots.orders!.get(target)?.putBack(target, key, rank);
}
