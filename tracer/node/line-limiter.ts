// A hot loop would scroll everything else off a terminal. Past a limit, a site's lines are folded into a count.
import { plural } from "../core/text.ts";

/** Each site may print this many lines in each window of time. */
const MAX_LINES = 20;
const WINDOW_MS = 1000;

/** Taken before a test's fake timers can replace it. */
const now = performance.now.bind(performance);

export class LineLimiter {
  readonly #counts = new Map<string, number>();
  readonly #print: (text: string) => void;
  #windowEnd = 0;

  constructor(print: (text: string) => void) {
    this.#print = print;
  }

  admits(site: string): boolean {
    const time = now();
    if (time > this.#windowEnd) {
      this.flush();
      this.#windowEnd = time + WINDOW_MS;
    }
    const count = (this.#counts.get(site) ?? 0) + 1;
    this.#counts.set(site, count);
    return count <= MAX_LINES;
  }

  /** Prints the counts, and starts again. */
  flush(): void {
    for (const [site, count] of this.#counts)
      if (count > MAX_LINES) this.#print(`… and ${plural(count - MAX_LINES, "more change")} at ${site}`);
    this.#counts.clear();
  }

  get isFolding(): boolean {
    return [...this.#counts.values()].some((count) => count > MAX_LINES);
  }
}
