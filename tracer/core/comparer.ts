// Finds the changes that no write explains: those of a native method, or of code that is out of reach. It keeps a
// shallow copy of each watched object, and compares the two around the user's calls and at the end.
import { record } from "../../runtime/delivery/publish.ts";
import { forEachEntry, timeOf, typedLength } from "../../runtime/state/natives.ts";
import type { Change } from "../../runtime/state/types.ts";
import { attempt, descriptorOf, hasEntries, is, isArray, isDate, isProxy, isView } from "../../runtime/state/values.ts";
import { hiddenStateReader } from "./object-kinds.ts";
import type { TraceEntry } from "./types.ts";

/** How many values are copied: of one object, and in all. */
const MAX_OF_OBJECT = 2000;
const MAX_COPIED = 6000;

/**
 * The budget of values to compare. Once it is spent, only calls that run for the first time are compared, up to twice
 * this number.
 */
const MAX_COMPARED = 1_500_000;

type Contents = Map<unknown, unknown>;

interface Copy {
  contents: Contents;
  /** The only keys that matter, if not all do. */
  keys: string[] | undefined;
  /** The keys that a reported write has changed since the last comparison. */
  written: Set<unknown>;
}

const isList = (object: object) => isArray(object) || isView(object);

function contentsOf(object: object, keys: string[] | undefined): Contents {
  const contents: Contents = new Map();
  const add = (value: unknown, key: unknown) => contents.size < MAX_OF_OBJECT && contents.set(key, value);
  const addOwn = (key: PropertyKey) => {
    const descriptor = descriptorOf(object, key);
    if (descriptor) add(descriptor.value, key);
  };
  if (keys) keys.forEach(addOwn);
  else if (isList(object)) {
    const length = isArray(object) ? object.length : (attempt(typedLength, object) ?? 0);
    for (let index = 0; index < length && index < MAX_OF_OBJECT; index++)
      add(descriptorOf(object, index)?.value, index);
  } else if (hasEntries(object)) forEachEntry(object, add);
  else if (isDate(object)) add(timeOf(object), "time");
  else {
    const entries = hiddenStateReader(object)?.(object);
    if (!entries) Reflect.ownKeys(object).forEach(addOwn);
    // A form, or `set-cookie`, may have one key several times.
    for (const [key, value] of entries ?? []) add(contents.has(key) ? `${contents.get(key)}, ${value}` : value, key);
  }
  return contents;
}

/** One splice, without the equal items at both ends. */
function listChanges(list: object, before: unknown[], after: unknown[], site: string): Change[] {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && is(before[head], after[head])) head++;
  while (head + tail < shortest && is(before.at(-1 - tail), after.at(-1 - tail))) tail++;
  const [removed, added] = [before, after].map((items) => items.slice(head, items.length - tail));
  return removed!.length || added!.length ? [record("splice", list, head, added, removed, site)] : [];
}

function changesOf(object: object, { contents: before, keys, written }: Copy, after: Contents, site: string): Change[] {
  // One write can move every item of a list.
  if (!keys && isList(object))
    return written.size ? [] : listChanges(object, [...before.values()], [...after.values()], site);
  // In a copy that was cut short, a key comes and goes when another one does.
  const isWhole = before.size < MAX_OF_OBJECT && after.size < MAX_OF_OBJECT;
  const changes = new Set<Change>();
  const add = (type: Change["type"], key: unknown) => {
    if (!written.has(key) && (isWhole || type === "update"))
      changes.add(record(type, object, key, after.get(key), before.get(key), site));
  };
  for (const [key, value] of after) {
    if (!before.has(key)) add("add", key);
    else if (!is(value, before.get(key))) add("update", key);
  }
  for (const key of before.keys()) if (!after.has(key)) add("delete", key);
  return [...changes];
}

type Timing = NonNullable<TraceEntry["compared"]>;

export class Comparer {
  readonly #copies = new Map<object, Copy>();
  readonly #seenCalls = new Set<string>();
  readonly #onChange: (change: Change, timing: Timing) => void;
  readonly #onLimit: () => void;
  #copied = 0;
  #compared = 0;
  /** The call that the last comparison was made at, and whether that call is still running. */
  #site = "unknown";
  #timing: Timing = "after";

  constructor(onChange: (change: Change, timing: Timing) => void, onLimit: () => void) {
    this.#onChange = onChange;
    this.#onLimit = onLimit;
  }

  /** Compares this object from now on: one key of it, or else all that it holds directly. */
  add(object: object, key?: string): void {
    const old = this.#copies.get(object);
    if (old && (!old.keys || (key !== undefined && old.keys.includes(key)))) return;
    if (this.#copied >= MAX_COPIED) return this.#onLimit();
    const keys = key === undefined ? undefined : [...(old?.keys ?? []), key];
    const contents = isProxy(object) ? undefined : attempt(() => contentsOf(object, keys), undefined);
    if (!contents) return;
    if (contents.size >= MAX_OF_OBJECT) this.#onLimit();
    this.#copied += contents.size + 1;
    this.#copies.set(object, { contents, keys, written: new Set() });
  }

  /** Keeps a change that a write has reported from being found again. */
  explain({ target, key }: Change): void {
    const copy = this.#copies.get(target as object);
    if (!copy) return;
    if (isList(target as object)) copy.written.add("length");
    // `written` is emptied only at a comparison. If it grows too large before one, we stop comparing this object.
    if (copy.written.size < 2 * MAX_OF_OBJECT) copy.written.add(copy.keys ? String(key) : key);
    else this.#copies.delete(target as object);
  }

  #compare(): void {
    for (const [object, copy] of this.#copies) {
      const contents = attempt(() => contentsOf(object, copy.keys), undefined) ?? copy.contents;
      const changes = changesOf(object, copy, contents, this.#site);
      this.#compared += contents.size + 1;
      copy.contents = contents;
      copy.written.clear();
      for (const change of changes) this.#onChange(change, this.#timing);
    }
  }

  /** Returns whether the call is within the budget, and so whether `afterCall` should follow. */
  beforeCall(site: string): boolean {
    if (this.#compared > MAX_COMPARED && (this.#compared > 2 * MAX_COMPARED || this.#seenCalls.has(site))) {
      this.#timing = "after";
      return false;
    }
    this.#seenCalls.add(site);
    this.#compare();
    this.#site = site;
    this.#timing = "during";
    return true;
  }

  afterCall(site: string): void {
    this.#site = site;
    this.#timing = "during";
    this.#compare();
    this.#timing = "after";
  }

  /** Compares for the last time. The objects of one test file are of no use to the next, and would use up its budget. */
  finish(): void {
    this.#compare();
    this.#copies.clear();
    this.#copied = this.#compared = 0;
  }
}
