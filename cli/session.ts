// How the command and the traced processes talk: through files in a private folder. A process that is killed runs
// no exit handler, so each count is on disk before the program goes on.
import { appendFileSync, existsSync, fstatSync, openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import path from "node:path";
import { threadId } from "node:worker_threads";

/** The variable that carries the `Session` to every process below the command. */
export const SESSION_VARIABLE = "ONWRITE_SESSION";

export interface Session {
  folder: string;
  root: string;
  watch: string[];
  include: string[];
  when: string | undefined;
  json: string | undefined;
  hasStack: boolean;
  hasBreak: boolean;
  isQuiet: boolean;
  hasColour: boolean;
  /** What the command's own stderr is. A process with another one leaves its lines in the spool. */
  stderr: string;
}

/** One line of the program, and one watched name. */
export interface Tally {
  site: string;
  name: string;
  /** What became of the change: `--when` let it through, turned it down, or threw. */
  outcome: "shown" | "filtered" | "failed";
}

export const spoolFile = (session: Session): string => path.join(session.folder, "spool");

export function stderrIdentity(): string {
  const { dev, ino } = fstatSync(2);
  return `${dev}:${ino}`;
}

const linesOf = (file: string) => (existsSync(file) ? readFileSync(file, "utf8").split("\n").slice(0, -1) : []);

export function noteFile(session: Session, filename: string): void {
  try {
    appendFileSync(path.join(session.folder, "files"), `${JSON.stringify(filename)}\n`);
  } catch {
    // This process has outlived the command.
  }
}

export const notedFiles = (session: Session): string[] => [
  ...new Set(linesOf(path.join(session.folder, "files")).map((line) => JSON.parse(line) as string)),
];

/** Returns the function that counts one change for this thread. */
export function openCounter(session: Session): (tally: Tally) => void {
  const base = path.join(session.folder, `${process.pid}-${threadId}-${Date.now()}`);
  const names = openSync(`${base}.tallies`, "a");
  const counts = openSync(`${base}.counts`, "w");
  const slots = new Map<string, { position: number; count: Float64Array }>();
  return (tally) => {
    const id = `${tally.outcome} ${tally.site} ${tally.name}`;
    let slot = slots.get(id);
    if (!slot) {
      slots.set(id, (slot = { position: slots.size * 8, count: new Float64Array(1) }));
      writeSync(names, `${JSON.stringify(tally)}\n`);
    }
    slot.count[0]!++;
    writeSync(counts, slot.count, 0, 8, slot.position);
  };
}

export function readTallies(session: Session): (Tally & { count: number })[] {
  return readdirSync(session.folder)
    .filter((name) => name.endsWith(".counts"))
    .flatMap((name) => {
      const file = path.join(session.folder, name);
      const counts = new Float64Array(new Uint8Array(readFileSync(file)).buffer);
      return linesOf(file.replace(/counts$/, "tallies")).map((line, index) => ({
        ...(JSON.parse(line) as Tally),
        count: counts[index] ?? 0,
      }));
    });
}
