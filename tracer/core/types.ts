import type { Change } from "../../runtime/state/types.ts";

/** One call in a stack trace. `file` is a path or a URL. */
export interface StackFrame {
  name: string;
  file: string;
  line: number;
  column: number;
}

/** What is known of a change besides its record. */
export interface Details {
  test?: string | undefined;
  /** It is no write: the name got its first value, in a literal, a field or a declaration. */
  born?: true | undefined;
  /** It was made before the object got the watched name. */
  past?: true | undefined;
  /** It is a change of another object, from which the watched value may have been copied. */
  copied?: true | undefined;
  /** It was made while the object was new, before the user's code could have used it. */
  setup?: true | undefined;
  /** Where the changed object was made. */
  made?: string | undefined;
  /** The last call in the user's code that the changed object was passed to. */
  passed?: string | undefined;
  /** No write was seen. A comparison found the change, and the site is the call that it was made during, or after. */
  compared?: "during" | "after" | undefined;
  /** Which kind of mistake `audit` takes it for. */
  finding?: "argument" | "global" | "test" | undefined;
}

/** One change, as plain data. docs/command.md describes the fields that `--json` writes. */
export interface TraceEntry extends Details {
  type: Change["type"];
  object: string;
  key: unknown;
  oldValue: unknown;
  value: unknown;
  site: string;
  path: string;
  time: number;
  /** The terminal shows `from → to`, or `to` alone if there is no `from`. */
  from: string | undefined;
  to: string;
}

/** Makes the entry for a change. That is slow, so it is called only if the change is printed or saved. */
export type Describe = (time: number) => TraceEntry;

/** What a change is counted under. Changes with equal keys make one row of the summary. */
export interface CountKey {
  site: string;
  /** The `--watch` that it matched. */
  watch: string;
  /** `--when` let it through, turned it down or threw; or a page had too many changes to send it. */
  outcome: "shown" | "filtered" | "failed" | "unsent";
  test?: string | undefined;
  /** `why` and `audit` keep one example for each `CountKey`. Changes with different variants each get their own. */
  variant?: string | undefined;
  /** For a site in a dependency, the nearest line of the user's own code in the stack. */
  caller?: string | undefined;
}

/** A fact about the run, from which the command explains why it saw no change. */
export interface Note {
  kind: NoteKind;
  /** The file, `--watch` or hook that it is about, if any. */
  name: string;
}

export type NoteKind =
  | "tracedFile"
  // A dependency's file that `why` or `audit` left as it is, because compiling it would take too long.
  | "tooLarge"
  // The name says which of a dependency's files the loader could not get at.
  | "hiddenFiles"
  // A file was not in the cache.
  | "compiled"
  // A change matched this `--watch`, but was counted under another that it matched too.
  | "alsoMatched"
  // `why` watched more values than it compares.
  | "comparedInPart"
  // The tracer threw, and may have missed a change.
  | "tracerFailed"
  // The name says why the program cannot be traced.
  | "unreachable"
  // A process listens on a port, so it may never end.
  | "listening"
  | "devServerStarted"
  | "pageOpened"
  | "syntaxError"
  // The loader has warned that it cannot run a file as its author meant.
  | "unsupported"
  // A hook into another tool has failed if it is needed and never confirmed.
  | "hookNeeded"
  | "hookConfirmed";
