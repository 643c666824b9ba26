// Two typed arrays can show the same bytes, as a picture's `Uint8ClampedArray` and `Uint32Array` do. A diff for each
// would be wrong: what one had before may be what the other has just written. So once two such arrays have been
// written, their edits are kept under their buffer, in one list that an undo goes through backwards.
import { typedProperty } from "../state/natives.ts";
import type { Edit } from "./edits.ts";
import { revertEdit } from "./revert-edit.ts";
import { ITEMS } from "./slots.ts";

/** The written arrays of one buffer. */
interface Views {
  ranges: [start: number, end: number][];
  isOverlapping: boolean;
  spliceCount: number;
}

const byBuffer = /* @__PURE__ */ new WeakMap<object, Views>();
const byView = /* @__PURE__ */ new WeakMap<object, { buffer: object; views: Views; id: number }>();

function addView(view: object) {
  const buffer = typedProperty(view, "buffer") as object;
  const start = typedProperty(view, "byteOffset") as number;
  const end = start + (typedProperty(view, "byteLength") as number);
  const views = byBuffer.get(buffer) ?? { ranges: [], isOverlapping: false, spliceCount: 0 };
  views.isOverlapping ||= views.ranges.some(([from, to]) => from < end && start < to);
  const found = { buffer, views, id: views.ranges.push([start, end]) };
  byBuffer.set(buffer, views);
  byView.set(view, found);
  return found;
}

export const isSharedBuffer = (object: object): boolean => !!byBuffer.get(object)?.isOverlapping;

/** For an edit of a typed array: its buffer, and the edit to keep under that. Nothing if it shares no bytes. */
export function asBufferEdit(view: object, edit: Edit): [buffer: object, edit: Edit] | undefined {
  if (edit.slots && edit.slots !== ITEMS) return undefined;
  const { buffer, views, id } = byView.get(view) ?? addView(view);
  if (!views.isOverlapping) return undefined;
  // Between two splices, an item's first write stands for its later ones, which get the same key.
  const key = edit.slots ? `${views.spliceCount} ${id} ${edit.key as number}` : views.spliceCount++;
  const slots = { table: "internals", write: () => (revertEdit(view, edit), true) } as const;
  return [buffer, { slots, key, site: edit.site, old: { value: 0 }, now: { value: 1 }, rank: undefined, length: 0 }];
}
