// The counts for the summary. A process that is killed runs no exit handler, so each count is on disk before the
// program goes on. Only in a flood do they wait, and the file then says so.
import { openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import path from "node:path";
import { threadId } from "node:worker_threads";
import { attempt } from "../../runtime/state/values.ts";
import { readJsonLines, type Session } from "./session.ts";
import type { Tally } from "../core/types.ts";

/** This many changes with no rest between them are a flood. */
const FLOOD = 2000;
/** In a flood, the counts are saved once for this many changes. */
const FLOOD_STEP = 10_000;
/** A page can make up sites. */
const MAX_TALLIES = 1_000_000;

interface Slot {
  tally: Tally;
  index: number;
}

const isSame = (a: Tally, b: Tally) =>
  a.site === b.site && a.watch === b.watch && a.outcome === b.outcome && a.test === b.test && a.caller === b.caller;

/** Counts one thread's changes. The first number in its file is 1 while some counts are not yet saved. */
export class Counter {
  readonly #tallies: number;
  readonly #file: number;
  readonly #slots = new Map<string, Slot>();
  readonly #lastOfSite = new Map<string, Slot>();
  #counts = new Float64Array(16);
  #sinceRest = 0;

  constructor({ folder }: Session) {
    const base = path.join(folder, `${process.pid}-${threadId}-${process.hrtime.bigint()}`);
    this.#tallies = openSync(`${base}.tallies`, "a");
    this.#file = openSync(`${base}.counts`, "w");
  }

  #slotFor(tally: Tally): Slot | undefined {
    const id = JSON.stringify(tally);
    let slot = this.#slots.get(id);
    if (!slot) {
      if (this.#slots.size >= MAX_TALLIES) return undefined;
      this.#slots.set(id, (slot = { tally, index: this.#slots.size + 1 }));
      writeSync(this.#tallies, `${id}\n`);
      if (slot.index === this.#counts.length)
        this.#counts = Float64Array.from({ length: 2 * slot.index }, (_, at) => this.#counts[at] ?? 0);
    }
    this.#lastOfSite.set(tally.site, slot);
    return slot;
  }

  #write(start: number, count: number): void {
    writeSync(this.#file, this.#counts, start * 8, count * 8, start * 8);
  }

  add(tally: Tally, count: number): void {
    const last = this.#lastOfSite.get(tally.site);
    const slot = last && isSame(last.tally, tally) ? last : this.#slotFor(tally);
    if (!slot) return;
    const isFirst = this.#counts[slot.index] === 0;
    this.#counts[slot.index]! += count;
    const excess = ++this.#sinceRest - FLOOD;
    if (excess < 0 || isFirst) this.#write(slot.index, 1);
    if (excess < 0 || excess % FLOOD_STEP) return;
    this.#counts[0] = 1;
    this.#write(0, this.#slots.size + 1);
  }

  save(): void {
    this.#sinceRest = 0;
    if (!this.#counts[0]) return;
    this.#counts[0] = 0;
    attempt(() => this.#write(0, this.#slots.size + 1), undefined);
  }
}

export type Counted = Tally & { count: number };

/** `isIncomplete` says that a process ended in a flood, without saving its last counts. */
export function readTallies({ folder }: Session): { tallies: Counted[]; isIncomplete: boolean } {
  let isIncomplete = false;
  const tallies = readdirSync(folder)
    .filter((name) => name.endsWith(".counts"))
    .flatMap((name) => {
      const file = path.join(folder, name);
      const counts = new Float64Array(new Uint8Array(readFileSync(file)).buffer);
      isIncomplete ||= counts[0] === 1;
      return readJsonLines<Tally>(file.replace(/counts$/, "tallies")).map((tally, index) => ({
        ...tally,
        count: counts[index + 1] ?? 0,
      }));
    });
  return { tallies, isIncomplete };
}
