// The command and the traced processes talk through files in a private folder, since a process may be killed at any time.
import { existsSync, fstatSync, readFileSync } from "node:fs";
import path from "node:path";
import type { Hunt } from "../core/query.ts";

/** The variable that carries the `Session` to every process below the command. */
export const SESSION_VARIABLE = "ONWRITE_SESSION";

export interface Session extends Hunt {
  folder: string;
  root: string;
  include: string[];
  when: string | undefined;
  json: string | undefined;
  isQuiet: boolean;
  isTerminal: boolean;
  hasColour: boolean;
  /** What the command's own stderr is. A process with another one leaves its lines in the spool. */
  stderr: string;
}

export const spoolFile = (session: Session): string => path.join(session.folder, "spool");

export function stderrIdentity(): string {
  const { dev, ino } = fstatSync(2);
  return `${dev}:${ino}`;
}

/** The values in a file with one line of JSON for each. A last line that was cut short is left out. */
export const readJsonLines = <Value>(file: string): Value[] =>
  (existsSync(file) ? readFileSync(file, "utf8").split("\n").slice(0, -1) : []).map(
    (line) => JSON.parse(line) as Value,
  );
