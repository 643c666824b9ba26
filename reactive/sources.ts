// A source is the graph's node for one key of one object. The first tracked read makes it, and a write marks it dirty.
import { addFollower, removeFollower } from "../runtime/delivery/followers.ts";
import { indexChange } from "../runtime/delivery/publish.ts";
import { ALL_BITS, openGate } from "../runtime/state/gate.ts";
import { inMicrotask } from "../runtime/state/host.ts";
import type { Follower } from "../runtime/state/shared-types.ts";
import { audiencesChanged, registries, shared as importedShared } from "../runtime/state/shared.ts";
import type { Change } from "../runtime/state/types.ts";
import { descriptorOf, hasEntries, isArray, isObject, isProxy } from "../runtime/state/values.ts";
import * as graph from "./graph.ts";
import { Node, updateAndPropagate, type Reader } from "./graph.ts";
import { propagateOwnWrite } from "./own-writes.ts";
import { cleanOnRollback, keepDirtyOnRollback } from "./rollback.ts";
import { SafeMap } from "./safe-map.ts";
import { logCause, withFlush } from "./scheduler.ts";

// V8 folds a module's own constants into optimised code, but loads an import each time.
const { current, DIRTY, link, MUTABLE, propagate } = graph;
const shared = importedShared;

/** The key of the source for any change of an object, and of the one for a change in which keys it has. */
export const ALL = Symbol();
export const KEYS = Symbol();

/** Equal to no value, for a record that does not say what was there. */
const UNKNOWN = Symbol();

/** An object's sources. */
class SourcesByKey extends SafeMap<unknown, Source> {
  /** The number of the run that first read the object. */
  readonly since = current.run;
  /** For a map or a set: the sources of its entries. */
  entrySources: EntrySources | undefined = undefined;

  // See SafeMap.
  // eslint-disable-next-line @typescript-eslint/no-useless-constructor
  constructor() {
    super();
  }
}

/** The sources of one aspect of a collection's entries. A key that is an object must stay collectable. */
interface EntryTable {
  byPrimitive: SourcesByKey;
  byObject: WeakMap<object, Source>;
}

/** `map.get(k)` depends on an entry's value, and `map.has(k)` only on whether there is one. */
type EntrySources = Record<"get" | "has", EntryTable>;

let sourcesByObject = new WeakMap<object, SourcesByKey>();

// Flags of our own, above those of alien-signals. A field for each would add to the memory of every tracked key.

/** The key was found to be an own data property, which can be read without running code. */
export const IS_DATA = 64;
/** The key's getter reads only keys that its setter assigns. Their records are enough, so the setter's is ignored. */
export const HAS_TRACKED_GETTER = 128;

export class Source extends Node {
  /** While it is dirty: the value that its readers saw, and the one that it has now. */
  oldValue: unknown = undefined;
  newValue: unknown = undefined;
  /**
   * Tracks what else a read of this key depends on. Reading `list.map` depends on all items, since the built-in reads
   * them unseen. `null` if there is nothing else, `undefined` if that is not known yet.
   */
  readImplied: (() => void) | null | undefined = undefined;
  /** Absent, like `key`, for an entry whose key is an object. That source is collected with the object. */
  readonly sources: SourcesByKey | undefined;
  readonly key: unknown;

  constructor(sources?: SourcesByKey, key?: unknown) {
    super();
    this.sources = sources;
    this.key = key;
  }

  override update(): boolean {
    const isChanged = this.oldValue === UNKNOWN || !Object.is(this.oldValue, this.newValue);
    this.flags &= ~DIRTY;
    this.oldValue = this.newValue = undefined;
    return isChanged;
  }

  override unwatched(): void {
    // A function that switches between branches would make the same sources again and again. So those of own data
    // properties are kept: their number is bounded, unlike that of the missing keys that a program may look up.
    if (!(this.flags & IS_DATA)) this.sources?.delete(this.key);
    if (this.flags & DIRTY) this.update();
  }
}

/** The last object that was looked up. A write looks its object up twice, and its readers then read it again. */
const recent = { target: undefined as object | undefined, sources: undefined as SourcesByKey | undefined };

/** It runs in a microtask, so that `recent` keeps no object alive. */
const clearRecent = () => void (recent.target = recent.sources = undefined);

export function findSources(target: object): SourcesByKey | undefined {
  if (target === recent.target) return recent.sources;
  const sources = sourcesByObject.get(target);
  if (sources === undefined) return undefined;
  if (recent.target === undefined) inMicrotask(clearRecent);
  recent.target = target;
  return (recent.sources = sources);
}

const isInUse = (sources: SourcesByKey | undefined): sources is SourcesByKey =>
  sources !== undefined && (sources.size !== 0 || sources.entrySources !== undefined);

/** The sources of an object that is about to get one more. */
function sourcesOf(target: object): SourcesByKey {
  let sources = findSources(target);
  if (isInUse(sources)) return sources;
  // The fast path may have cached who hears this object, and would then not tell us of its writes.
  if (shared.unheard === target || registries.get(target)?.routes) audiencesChanged();
  if (!sources) sourcesByObject.set(target, (sources = new SourcesByKey()));
  return sources;
}

function sourceIn(sources: SourcesByKey, key: unknown): Source {
  let source = sources.get(key);
  if (!source) sources.set(key, (source = new Source(sources, key)));
  return source;
}

export const findSource = (target: object, key: unknown): Source | undefined => findSources(target)?.get(key);

export const sourceFor = (target: object, key: unknown): Source => sourceIn(sourcesOf(target), key);

const createEntryTable = (): EntryTable => ({ byPrimitive: new SourcesByKey(), byObject: new WeakMap() });

const findEntrySource = ({ byPrimitive, byObject }: EntryTable, key: unknown) =>
  isObject(key) ? byObject.get(key) : byPrimitive.get(key);

export function entrySourceFor(collection: object, aspect: keyof EntrySources, key: unknown): Source {
  const table = (sourcesOf(collection).entrySources ??= { get: createEntryTable(), has: createEntryTable() })[aspect];
  if (!isObject(key)) return sourceIn(table.byPrimitive, key);
  if (!table.byObject.has(key)) table.byObject.set(key, new Source());
  return table.byObject.get(key)!;
}

/** Makes the running function depend on a source. */
export function readSource(source: Source): void {
  if (source.flags & DIRTY) updateAndPropagate(source);
  if (shared.savepoint !== undefined) keepDirtyOnRollback(source);
  link(source, shared.reader as Reader, current.run);
}

export const readAll = (target: object): void => readSource(sourceFor(target, ALL));

/**
 * Marks a source dirty, and all that depend on it as pending. `exact` is the record for its own key, if there is one.
 */
function invalidate(source: Source | undefined, change: Change, exact?: Change): void {
  if (!source) return;
  if (!source.subs) return void source.sources?.delete(source.key);
  if (shared.savepoint !== undefined) cleanOnRollback(source, change);
  const replacement = exact?.type === "update" && exact.oldValue !== undefined ? exact : undefined;
  if (!replacement) source.oldValue = UNKNOWN;
  else if (!(source.flags & DIRTY)) source.oldValue = replacement.oldValue;
  source.newValue = replacement?.value;
  if (exact && (!replacement || typeof exact.value === "object" || exact.value === undefined)) {
    source.readImplied = undefined;
    source.flags = MUTABLE;
  }
  source.flags |= DIRTY;
  current.write++;
  if (current.owner) propagateOwnWrite(source, change, replacement);
  else propagate(source.subs, false);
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
  const source = sources.get(key);
  const hasTrackedGetter = source !== undefined && source.flags & HAS_TRACKED_GETTER && type === "update";
  if (hasTrackedGetter && descriptorOf(target, key as PropertyKey)?.writable === undefined) return;
  invalidate(sources.get(ALL), change);
  if (type === "splice") {
    if (key === undefined) return sources.forEach((source) => invalidate(source, change));
    invalidateItems(sources, change);
  } else {
    invalidate(source, change, change);
    if (sources.entrySources) {
      invalidate(findEntrySource(sources.entrySources.get, key), change, change);
      if (type !== "update") invalidate(findEntrySource(sources.entrySources.has, key), change);
    }
    // Of a Proxy we cannot tell whether the key is new.
    if (type === "update" && !(change.oldValue === undefined && isProxy(target))) return;
    if (!isArray(target)) invalidate(hasEntries(target as object) ? sources.get("size") : undefined, change);
    else if (type !== "delete" && (isProxy(target) || key === target.length - 1))
      invalidate(sources.get("length"), change);
  }
  invalidate(sources.get(KEYS), change);
}

const follower: Follower = {
  has: (target) => isInUse(findSources(target)),
  holdsData: (target, key) => ((findSource(target, key)?.flags ?? 0) & IS_DATA) !== 0,
  follow(change, key, jobs) {
    const sources = findSources(change.target as object);
    if (!isInUse(sources)) return jobs;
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
  clearRecent();
}
