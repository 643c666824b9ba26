// The data that the report's viewer loads. Changes are kept by column, and each text once, so that 100,000 of them load
// fast.

export const TEXT_COLUMNS = [
  "object",
  "key",
  "from",
  "to",
  "site",
  "test",
  "caller",
  "stack",
  "made",
  "remark",
] as const;

export type TextColumn = (typeof TEXT_COLUMNS)[number];

export interface ReportData {
  title: string;
  remark: string;
  /** Every distinct text. Index 0 is the empty one. */
  texts: string[];
  /** For each change, an index into `texts`. */
  columns: Record<TextColumn, number[]>;
  /** For each change, an index into `lanes`: one object's one key. */
  lane: number[];
  lanes: string[];
  /** Milliseconds since the first change; absent if the trace has no times. */
  time: number[] | undefined;
  /** The lines around each site, by file and line number. */
  sources: [file: string, lines: [number, string][]][];
}
