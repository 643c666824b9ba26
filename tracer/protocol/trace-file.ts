// The `--json` format. Every later release has to read what any earlier one wrote.

export const TRACE_VERSION = 1;

/** How every trace begins. */
export const TRACE_START = '{"version":';

export interface TraceLine {
  pid?: number;
  thread?: number;
  type: "add" | "update" | "delete" | "splice";
  object: string;
  key?: unknown;
  oldValue?: unknown;
  value?: unknown;
  site: string;
  stack?: string[];
  // The first release wrote none of these.
  path?: string;
  time?: number;
  test?: string;
  caller?: string;
  born?: boolean;
  page?: number;
  // Only `why` and `audit` write these.
  past?: boolean;
  copied?: boolean;
  setup?: boolean;
  made?: string;
  passed?: string;
  compared?: string;
  finding?: string;
}

/** The wording of a change is for the terminal alone. */
export const traceLine = (change: TraceLine): string =>
  `${JSON.stringify({ ...change, from: undefined, to: undefined })}\n`;
