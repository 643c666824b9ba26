// A source is the graph's node for one key of one object. The first tracked read makes it, and a write marks it dirty.
import { addFollower, removeFollower } from "../runtime/delivery/followers.ts";
import { indexChange } from "../runtime/delivery/publish.ts";
import { ALL_BITS, openGate } from "../runtime/state/gate.ts";
import type { Follower } from "../runtime/state/shared-types.ts";
import { audiencesChanged, registries, shared } from "../runtime/state/shared.ts";
import type { Change } from "../runtime/state/types.ts";
import { hasEntries, is, isArray, isProxy } from "../runtime/state/values.ts";
import { current, DIRTY, link, MUTABLE, Node, propagate, updateAndPropagate } from "./graph.ts";
import { logCause, withFlush } from "./scheduler.ts";

/** The key of the source for any change of an object, and of the one for a change in which keys it has. */
export const ALL = Symbol();
export const KEYS = Symbol();

/** Equal to no value, for a record that does not say what was there. */
const UNKNOWN = Symbol();

/** An object's sources. It has its own copies of the methods, since a program may replace those of `Map` as it runs. */
class SourcesByKey extends Map<unknown, Source> {
  // V8's default constructor spreads its arguments, which would run an array iterator that the program has replaced.
  // eslint-disable-next-line @typescript-eslint/no-useless-constructor
  constructor() {
    super();
  }
}
Object.defineProperties(SourcesByKey.prototype, Object.getOwnPropertyDescriptors(Map.prototype as object));

let sourcesByObject = new WeakMap<object, SourcesByKey>();

export class Source extends Node {
  /** While it is dirty: the value that its readers saw, and the one that it has now. */
  oldValue: unknown = undefined;
  newValue: unknown = undefined;
  /**
   * Tracks what else a read of this key depends on. Reading `list.map` depends on all items, since the built-in reads
   * them unseen. `null` if there is nothing else, `undefined` if that is not known yet.
   */
  readImplied: (() => void) | null | undefined = undefined;
  /** Whether the key was found to be an own data property, which can be read without running code. */
  isData = false;
  /** The numbers of the runs in which it was made, last read, and last replaced after being read. */
  readonly createdInRun = current.run;
  readInRun = 0;
  overwrittenInRun = 0;
  /** Whether the key has come or gone, as the keys of an object that is being built do. */
  wasAddedOrDeleted = false;
  readonly sources: SourcesByKey;
  readonly key: unknown;

  constructor(sources: SourcesByKey, key: unknown) {
    super();
    this.sources = sources;
    this.key = key;
  }

  override update(): boolean {
    const isChanged = this.oldValue === UNKNOWN || !is(this.oldValue, this.newValue);
    this.flags = MUTABLE;
    this.oldValue = this.newValue = undefined;
    return isChanged;
  }

  /**
   * A function may make a temporary object, read it and write to it. Running it again for that would never end, since
   * each run makes a new object. We cannot see an object being made, so after the first run, a source that was created
   * during the run is taken to belong to such an object.
   */
  override wasOverwrittenIn(run: number, isFirstRun: boolean): boolean {
    return this.overwrittenInRun >= run && !this.wasAddedOrDeleted && (isFirstRun || this.createdInRun < run);
  }

  override unwatched(): void {
    // A function that switches between branches would make the same sources again and again. So those of own data
    // properties are kept: their number is bounded, unlike that of the missing keys that a program may look up.
    if (this.isData) this.update();
    else this.sources.delete(this.key);
  }
}

function sourcesOf(target: object): SourcesByKey {
  let sources = sourcesByObject.get(target);
  if (!sources) sourcesByObject.set(target, (sources = new SourcesByKey()));
  return sources;
}

function createSource(target: object, key: unknown): Source {
  const sources = sourcesOf(target);
  // The fast path may have cached who hears this object, and would then not tell us of its writes.
  if (!sources.size && (shared.unheard === target || registries.get(target)?.routes)) audiencesChanged();
  const source = new Source(sources, key);
  sources.set(key, source);
  return source;
}

export const findSource = (target: object, key: unknown): Source | undefined => sourcesByObject.get(target)?.get(key);

/** Makes the running function depend on a source. */
export function readSource(source: Source): void {
  if (source.flags & DIRTY) updateAndPropagate(source);
  source.readInRun = current.run;
  link(source, shared.reader as Node, current.run);
}

export const sourceFor = (target: object, key: unknown): Source => findSource(target, key) ?? createSource(target, key);

export const readAll = (target: object): void => readSource(sourceFor(target, ALL));

/**
 * Marks a source dirty, and all that depend on it as pending. `exact` is the record for its own key, if there is one.
 */
function invalidate(source: Source | undefined, change: Change, exact?: Change): void {
  if (!source) return;
  if (!source.subs) return void source.sources.delete(source.key);
  const isUpdate = exact?.type === "update" && exact.oldValue !== undefined;
  if (!isUpdate) source.oldValue = UNKNOWN;
  else if (!(source.flags & DIRTY)) source.oldValue = exact.oldValue;
  source.newValue = exact?.value;
  if (isUpdate) source.overwrittenInRun = source.readInRun;
  else source.wasAddedOrDeleted = true;
  if (exact && (!isUpdate || typeof exact.value === "object" || exact.value === undefined)) {
    source.readImplied = undefined;
    source.isData = false;
  }
  source.flags = MUTABLE | DIRTY;
  current.write++;
  propagate(source.subs, !!current.owner);
  logCause(source, change);
}

function invalidateItems(sources: SourcesByKey, change: Change): void {
  const start = change.key as number;
  const { length: added } = change.value as unknown[];
  const { length: removed } = change.oldValue as unknown[];
  const end = added === removed ? start + added : (change.target as unknown[]).length + removed;
  const invalidateIndex = (index: unknown) => {
    const moved = typeof index === "number" && sources.has(index) && indexChange(change, index);
    if (moved) invalidate(sources.get(index), change, moved);
  };
  if (end - start > sources.size) for (const key of sources.keys()) invalidateIndex(key);
  else for (let index = start; index < end; index++) invalidateIndex(index);
  if (added !== removed) invalidate(sources.get("length"), change);
}

function invalidateAffected(sources: SourcesByKey, change: Change, key: unknown): void {
  const { type, target } = change;
  invalidate(sources.get(ALL), change);
  if (type === "splice") {
    if (key === undefined) return sources.forEach((source) => invalidate(source, change));
    invalidateItems(sources, change);
  } else {
    invalidate(sources.get(key), change, change);
    // Of a Proxy we cannot tell whether the key is new.
    if (type === "update" && !(change.oldValue === undefined && isProxy(target))) return;
    if (!isArray(target)) invalidate(hasEntries(target as object) ? sources.get("size") : undefined, change);
    else if (type !== "delete" && (isProxy(target) || key === target.length - 1))
      invalidate(sources.get("length"), change);
  }
  invalidate(sources.get(KEYS), change);
}

const follower: Follower = {
  has: (target) => !!sourcesByObject.get(target)?.size,
  holdsData: (target, key) => !!findSource(target, key)?.isData,
  follow(change, key, jobs) {
    const sources = sourcesByObject.get(change.target as object);
    if (!sources?.size) return jobs;
    invalidateAffected(sources, change, key);
    return withFlush(change, jobs);
  },
  next: undefined,
};

let retainCount = 0;
let closeGate: () => void;

/** Call it for each new effect, and each computed value that first runs. Writes reach the sources while any is left. */
export function retainSources(): void {
  if (retainCount++) return;
  addFollower(follower);
  closeGate = openGate(ALL_BITS, true);
}

export function releaseSources(): void {
  if (--retainCount) return;
  removeFollower(follower);
  closeGate();
  // Writes go unheard from now on, so what the sources know of their keys cannot be trusted again.
  sourcesByObject = new WeakMap();
}
