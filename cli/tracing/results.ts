// What the traced processes left in the session's folder, and what that says about the limits of the trace.
import { failedHookMessage } from "../../integrations/failed-hooks.ts";
import { packageAt, plural } from "../../tracer/core/text.ts";
import { readCounts, type Count } from "../../tracer/protocol/counts.ts";
import { readNotes, type Notes } from "../../tracer/protocol/notes.ts";
import type { Session } from "../../tracer/protocol/session.ts";

export interface Results extends ReturnType<typeof readCounts> {
  session: Session;
  notes: Notes;
  /** The words that name the program on the command line. */
  program: string[];
  /** How the program failed, such as "exit code 1". Absent while it runs, and if it succeeded or was stopped. */
  failure?: string | undefined;
}

/** Ctrl-C and `kill` are how a server ends. A shell, or npm, turns them into these codes. */
const STOPS: unknown[] = ["SIGINT", "SIGTERM", "SIGHUP", 129, 130, 143];

export function failureOf(code: number | null, signal: string | null): string | undefined {
  if (STOPS.includes(signal ?? code)) return undefined;
  return signal ?? (code ? `exit code ${code}` : undefined);
}

export const readResults = (session: Session, program: string[], failure?: string): Results => ({
  session,
  program,
  failure,
  ...readCounts(session),
  notes: readNotes(session),
});

export const total = (counts: Count[]): number => counts.reduce((sum, { count }) => sum + count, 0);

const failedHooks = (notes: Notes) => notes("hookNeeded").filter((hook) => !notes("hookConfirmed").includes(hook));

/** Whether the program failed before any of its code ran. It has then said why, and a summary would only bury that. */
export function failedToStart({ counts, notes }: Results, exitCode: number | null): boolean {
  // From 128 on, the code is a shell's or npm's way of saying Ctrl-C or another signal.
  if (!exitCode || exitCode >= 128 || counts.length || failedHooks(notes).length) return false;
  return notes("syntaxError").length > 0 || notes("unsupported").length > 0 || !notes("tracedFile").length;
}

/** The ways in which the trace lacks changes. They are worth printing whatever was found. */
export function describeGaps({ counts, isIncomplete, notes }: Results): string[] {
  const totalOf = (outcome: Count["outcome"]) => total(counts.filter((count) => count.outcome === outcome));
  const [filtered, failed, unsent] = [totalOf("filtered"), totalOf("failed"), totalOf("unsent")];
  return [
    ...failedHooks(notes).map(failedHookMessage),
    filtered && `--when left out ${plural(filtered, "change")}.`,
    failed &&
      `--when threw for ${plural(failed, "change")}, which it left out. Try value?.name in place of value.name.`,
    unsent &&
      `${plural(unsent, "change")} came too fast for a page to send, and were only counted. Narrow them with --when.`,
    ...notes("tooLarge").map(
      (file) =>
        `${file} is too large to compile quickly, and was not traced. To trace it, add --include ${packageAt(file)}`,
    ),
    isIncomplete && "A process ended in the middle of a flood, so its last changes may not be counted.",
    notes("tracerFailed").length &&
      "Some changes may be missing: the program replaced built-ins that tracing needs, or ran out of stack.",
  ].filter((remark) => typeof remark === "string");
}

/** The parts of the program that were out of reach. They are worth printing when a change was not found. */
export function describeUnreached({ notes }: Results): string[] {
  if (notes("unreachable").length) return notes("unreachable").map((why) => `This cannot be traced: ${why}`);
  if (notes("devServerStarted").length && !notes("pageOpened").length)
    return ["No page was opened. Open the dev server's address in a browser while it runs."];
  if (notes("tracedFile").length) return [];
  return [
    "No file of the project was loaded through Node, so nothing was traced. Another runtime, a bundle's own loader, or a process that drops NODE_OPTIONS is out of reach.",
  ];
}

/** Why finding nothing proves nothing in this run, if that is so. `hasUntraced` says that the caller knows of a gap. */
export function doubtAbout(results: Results, hasUntraced = false): string | undefined {
  const { failure, notes } = results;
  if (failure) return `the program failed with ${failure}`;
  if (!notes("tracedFile").length) return "none of the program was traced";
  const isPartial = hasUntraced || describeUnreached(results).length > 0 || failedHooks(notes).length > 0;
  return isPartial ? "not all of the program was traced" : undefined;
}

/** Another command for the same program, as it would be typed into a shell. */
export const commandLine = (words: string[], { program }: Results): string =>
  ["onwrite", ...words, ...program]
    .map((word) => (/^[\w./:=@,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(" ");
