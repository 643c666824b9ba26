// How a change is put into words, for the terminal and for the HTML report.
import type { TraceEntry } from "./types.ts";

export type Wording = Pick<TraceEntry, "from" | "to">;

/** `oldText` and `newText` show the two values. For a splice, a side with no items is `undefined`. */
export function wordChange(
  { type, born }: { type: TraceEntry["type"]; born?: boolean | undefined },
  oldText: string | undefined,
  newText: string | undefined,
): Wording {
  if (oldText === undefined) return { from: undefined, to: newText === undefined ? "changed" : `inserted ${newText}` };
  if (newText === undefined) return { from: undefined, to: `removed ${oldText}` };
  if (type === "add") return { from: born ? "(created)" : "(absent)", to: newText };
  return { from: oldText, to: type === "delete" ? "(deleted)" : newText };
}
