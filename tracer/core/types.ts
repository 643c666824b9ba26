import type { Change } from "../../runtime/state/types.ts";

/** A place in the running code. `file` is a path or a URL. */
export interface Frame {
  name: string;
  file: string;
  line: number;
  column: number;
}

/** One change, as plain data. docs/command.md describes the fields that `--json` writes. */
export interface Entry {
  type: Change["type"];
  object: string;
  key: unknown;
  oldValue: unknown;
  value: unknown;
  site: string;
  path: string;
  time: number;
  test?: string | undefined;
  born?: true | undefined;
  /** The two sides of the line on a terminal. With no `from`, `to` stands alone. */
  from: string | undefined;
  to: string;
}

/** The changes of one line, for one `--watch`. */
export interface Tally {
  site: string;
  watch: string;
  /** What became of them: `--when` let them through, turned them down or threw, or a page had too many to send. */
  outcome: "shown" | "filtered" | "failed" | "unsent";
  test?: string | undefined;
  /** For a line in a dependency, the user's nearest line. */
  caller?: string | undefined;
}

/** What a process learns that can explain a silence. */
export type Note =
  | { kind: "file" | "dependency"; name: string }
  | { kind: "seen" | "holdsObject" | "changedInside" | "disturbed"; name: string }
  | { kind: "unreachable" | "server" | "page" | "badSource"; name: string }
  | { kind: "hookNeeded" | "hookHeld"; name: string };
