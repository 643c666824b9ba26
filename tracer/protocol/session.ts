// One run of the command. Its settings reach every traced process in an environment variable. The processes answer
// through files in a private folder, because what is on disk survives a process that is killed.
import { existsSync, fstatSync, readFileSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../runtime/state/values.ts";
import type { Query } from "../core/query.ts";

/** The variable that carries the `Session` to every process below the command. */
export const SESSION_VARIABLE = "ONWRITE_SESSION";

export interface Session extends Query {
  /** The private folder. */
  folder: string;
  /** The working directory, which sites are relative to. */
  root: string;
  include: string[];
  /** The packages that are installed only for the sake of a tool. No pattern in `include` matches them. */
  toolPackages: string[];
  when: string | undefined;
  json: string | undefined;
  /** `--summary`: print no line for each change. */
  isQuiet: boolean;
  isTerminal: boolean;
  hasColour: boolean;
  /** The `streamIdentity` of the command's stderr. */
  stderr: string;
}

/** A process whose stderr is not the command's appends its lines to this file, and the command prints them. */
export const spoolFile = (session: Session): string => path.join(session.folder, "spool");

/**
 * Equal for two descriptors, also of two processes, if they are the same terminal, pipe or file. A sandbox may refuse
 * `fstat` on the streams that it supplies, and those then count as one.
 */
export function streamIdentity(descriptor: number): string {
  const stats = attempt(() => fstatSync(descriptor), undefined);
  return stats ? `${stats.dev}:${stats.ino}` : "unknown";
}

/** The values in a file with one line of JSON for each. A last line that was cut short is left out. */
export const readJsonLines = <Value>(file: string): Value[] =>
  (existsSync(file) ? readFileSync(file, "utf8").split("\n").slice(0, -1) : []).map(
    (line) => JSON.parse(line) as Value,
  );
