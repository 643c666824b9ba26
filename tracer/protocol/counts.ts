// The counts for the summary. Each thread has two files: `.keys` has a line of JSON for each `CountKey`, and `.counts`
// has a 64-bit number for each, after a first number that is 1 while some counts are unsaved.
//
// A process that is killed runs no exit handler, so each count is written before the program goes on. That is too slow
// for a hot loop. In a long burst the counts are written only now and then, and the first number says so.
import { openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import path from "node:path";
import { threadId } from "node:worker_threads";
import { attempt } from "../../runtime/state/values.ts";
import type { CountKey, TraceEntry } from "../core/types.ts";
import { readJsonLines, type Session } from "./session.ts";
import type { TraceLine } from "./trace-file.ts";

/** This many changes with no call of `save` between them are a burst. */
const BURST = 2000;
/** In a burst, the counts are saved once for this many changes. */
const BURST_STEP = 10_000;
/** A page can send any number of made-up sites, which must not fill the memory. */
const MAX_KEYS = 1_000_000;

/** A change in full: a line of the trace, and its wording. */
export type Example = TraceEntry & TraceLine;

/** A key, and the index of its number in the `.counts` file. */
interface Tally {
  countKey: CountKey;
  index: number;
}

const isSame = (a: CountKey, b: CountKey) =>
  a.site === b.site &&
  a.watch === b.watch &&
  a.outcome === b.outcome &&
  a.test === b.test &&
  a.caller === b.caller &&
  a.variant === b.variant;

/** Counts one thread's changes. */
export class Counter {
  readonly #keysFile: number;
  readonly #countsFile: number;
  readonly #tallies = new Map<string, Tally>();
  readonly #lastOfSite = new Map<string, Tally>();
  #counts = new Float64Array(16);
  #sinceSave = 0;

  constructor({ folder }: Session) {
    const base = path.join(folder, `${process.pid}-${threadId}-${process.hrtime.bigint()}`);
    this.#keysFile = openSync(`${base}.keys`, "a");
    this.#countsFile = openSync(`${base}.counts`, "w");
  }

  #tallyFor(countKey: CountKey, example?: () => Example): Tally | undefined {
    const id = JSON.stringify(countKey);
    let tally = this.#tallies.get(id);
    if (!tally) {
      if (this.#tallies.size >= MAX_KEYS) return undefined;
      this.#tallies.set(id, (tally = { countKey, index: this.#tallies.size + 1 }));
      writeSync(this.#keysFile, `${example ? JSON.stringify({ ...countKey, example: example() }) : id}\n`);
      if (tally.index === this.#counts.length)
        this.#counts = Float64Array.from({ length: 2 * tally.index }, (_, at) => this.#counts[at] ?? 0);
    }
    this.#lastOfSite.set(countKey.site, tally);
    return tally;
  }

  #write(start: number, count: number): void {
    writeSync(this.#countsFile, this.#counts, start * 8, count * 8, start * 8);
  }

  /** `example` is called for the first change with this key. */
  add(countKey: CountKey, count: number, example?: () => Example): void {
    // Most changes have the same key as their site's last one, which spares `JSON.stringify`.
    const last = this.#lastOfSite.get(countKey.site);
    const tally = last && isSame(last.countKey, countKey) ? last : this.#tallyFor(countKey, example);
    if (!tally) return;
    const isFirst = this.#counts[tally.index] === 0;
    this.#counts[tally.index]! += count;
    const isInBurst = ++this.#sinceSave >= BURST;
    if (!isInBurst || isFirst) this.#write(tally.index, 1);
    if (!isInBurst || (this.#sinceSave - BURST) % BURST_STEP) return;
    this.#counts[0] = 1;
    this.#write(0, this.#tallies.size + 1);
  }

  save(): void {
    this.#sinceSave = 0;
    if (!this.#counts[0]) return;
    this.#counts[0] = 0;
    attempt(() => this.#write(0, this.#tallies.size + 1), undefined);
  }
}

export type Count = CountKey & { count: number; example?: Example };

/** `isIncomplete` says that a process ended in a burst, without saving its last counts. */
export function readCounts({ folder }: Session): { counts: Count[]; isIncomplete: boolean } {
  let isIncomplete = false;
  const counts = readdirSync(folder)
    .filter((name) => name.endsWith(".counts"))
    .flatMap((name) => {
      const file = path.join(folder, name);
      const numbers = new Float64Array(new Uint8Array(readFileSync(file)).buffer);
      isIncomplete ||= numbers[0] === 1;
      return readJsonLines<CountKey>(file.replace(/counts$/, "keys")).map((countKey, index) => ({
        ...countKey,
        count: numbers[index + 1] ?? 0,
      }));
    });
  return { counts, isIncomplete };
}
