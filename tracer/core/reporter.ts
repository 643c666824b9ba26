// Hands changes and notes to the host, and keeps the tracer's own errors away from the program.
import { untracked } from "../../runtime/state/shared.ts";
import type { Change } from "../../runtime/state/types.ts";
import { attempt } from "../../runtime/state/values.ts";
import { describeChange } from "./describe.ts";
import type { CountKey, Describe, Details, Note, NoteKind, StackFrame } from "./types.ts";

/** What the tracer needs of Node, or of a page. */
export interface Environment {
  /** The global object of the code that is running. */
  realm(): typeof globalThis;
  /** `--when`. */
  condition: ((change: Change) => unknown) | undefined;
  testName(): string | undefined;
  /** The program's stack, innermost first. */
  frames(): StackFrame[];
  /** Counts a change, and prints or saves it if the flags ask for that. */
  report(countKey: CountKey, describe: Describe, frames: () => StackFrame[]): void;
  note(note: Note): void;
}

export interface Report extends Pick<CountKey, "watch" | "variant"> {
  change: Change;
  /** Gives the label of the change's target, which is empty for a variable. */
  label(): string;
  details: Details;
  /** The stack at the write, for a change that is reported later. */
  frames?: StackFrame[] | undefined;
}

export class Reporter {
  readonly environment: Environment;
  /** `--when` may call code that writes, and reporting those writes would recurse. */
  isReporting = false;
  readonly #noted = new Set<string>();

  constructor(environment: Environment) {
    this.environment = environment;
  }

  note(kind: NoteKind, name = ""): void {
    if (!this.#noted.has(kind + name)) this.environment.note({ kind, name });
    this.#noted.add(kind + name);
  }

  /** A program can make the tracer throw, as by deleting a built-in method. The error becomes a note. */
  safely<Args extends unknown[], Result>(task: (...args: Args) => Result) {
    return (...args: Args): Result | undefined => {
      try {
        return task(...args);
      } catch {
        attempt(() => this.note("tracerFailed"), undefined);
        return undefined;
      }
    };
  }

  #outcomeOf(change: Change): CountKey["outcome"] {
    const { condition } = this.environment;
    try {
      return !condition || untracked(() => condition(change)) ? "shown" : "filtered";
    } catch {
      return "failed";
    }
  }

  report({ change, label, watch, variant, details, frames }: Report): void {
    if (this.isReporting) return;
    this.isReporting = true;
    try {
      // Before the filter, so that an object has the same id with and without `--when`.
      const object = label();
      const [site, outcome] = [change.site ?? "unknown", this.#outcomeOf(change)];
      this.environment.report(
        { site, watch, outcome, test: details.test, variant, caller: undefined },
        (time) => describeChange(change, object, time, details),
        frames ? () => frames : this.environment.frames,
      );
    } finally {
      this.isReporting = false;
    }
  }
}
