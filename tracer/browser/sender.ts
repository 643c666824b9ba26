// Sends a page's changes to the dev server, in batches. Past a limit it only counts them, so a hot loop stays fast.
import { shorten } from "../core/text.ts";
import type { CountKey, Note, StackFrame, TraceEntry } from "../core/types.ts";
import { CHANNEL, MAX_BATCH, MAX_TEXT } from "../protocol/page-messages.ts";

export interface Hot {
  send(event: string, data: unknown): void;
}

/** How many changes are described before the page next goes idle. One with a stack counts as `STACK_COST` changes. */
const MAX_DESCRIBED = 100_000;
const STACK_COST = 20;
const FLUSH_MS = 50;

const { setTimeout } = globalThis;

const cut = (value: unknown) => (typeof value === "string" ? shorten(value, MAX_TEXT) : value);

export class Sender {
  readonly #hot: Hot;
  readonly #page = Math.random().toString(36).slice(2);
  readonly #counts = new Map<string, CountKey & { count: number }>();
  #items: object[] = [];
  #described = 0;
  #isDue = false;

  constructor(hot: Hot) {
    this.#hot = hot;
    // An empty message tells the server that a page is open.
    this.#send();
  }

  #send(): void {
    this.#hot.send(CHANNEL, { page: this.#page, items: this.#items });
    this.#items = [];
  }

  #push(item: object): void {
    if (this.#items.push(item) >= MAX_BATCH) this.#send();
  }

  #flushSoon(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    setTimeout(() => {
      this.#isDue = false;
      this.#described = 0;
      this.flush();
    }, FLUSH_MS);
  }

  get isExhausted(): boolean {
    return this.#described >= MAX_DESCRIBED;
  }

  entry(countKey: CountKey, entry: TraceEntry, frames: StackFrame[] | undefined): void {
    this.#described += frames ? STACK_COST : 1;
    this.#push({
      ...countKey,
      entry: { ...entry, key: cut(entry.key), oldValue: cut(entry.oldValue), value: cut(entry.value) },
      frames,
    });
    this.#flushSoon();
  }

  count(countKey: CountKey): void {
    const id = `${countKey.outcome} ${countKey.site} ${countKey.watch}`;
    if (!this.#counts.has(id)) this.#counts.set(id, { ...countKey, count: 0 });
    this.#counts.get(id)!.count++;
    this.#flushSoon();
  }

  note({ kind, name }: Note): void {
    this.#push({ note: kind, watch: name });
    this.#flushSoon();
  }

  flush(): void {
    for (const counted of this.#counts.values()) this.#push(counted);
    this.#counts.clear();
    if (this.#items.length) this.#send();
  }
}
