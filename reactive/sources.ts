// A source is the graph's node for one key of one object. The first tracked read makes it, and invalidate.ts marks it dirty.
import { inMicrotask } from "../runtime/state/host.ts";
import { audiencesChanged, registries, shared as importedShared } from "../runtime/state/shared.ts";
import { isObject } from "../runtime/state/values.ts";
import * as graph from "./graph.ts";
import { Node, updateAndPropagate, type Reader } from "./graph.ts";
import { SafeMap } from "./safe-collections.ts";

// Local copies, for speed: see graph.ts.
const current = graph.current;
const DIRTY = graph.DIRTY;
const link = graph.link;
const shared = importedShared;

/** The key of the source for any change of an object, and of the one for a change in which keys it has. */
export const ALL = Symbol();
export const KEYS = Symbol();

/** Equal to no value, for a record that does not say what was there. */
export const UNKNOWN = Symbol();

/** An object's sources. */
export class SourcesByKey extends SafeMap<unknown, Source> {
  /** The number of the run that first read the object. */
  readonly since = current.run;
  /** For a map or a set: the sources of its entries. */
  entrySources: EntrySources | undefined = undefined;

  // See safe-collections.ts.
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

export const isInUse = (sources: SourcesByKey | undefined): sources is SourcesByKey =>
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

export const findEntrySource = ({ byPrimitive, byObject }: EntryTable, key: unknown) =>
  isObject(key) ? byObject.get(key) : byPrimitive.get(key);

export function entrySourceFor(collection: object, aspect: keyof EntrySources, key: unknown): Source {
  const table = (sourcesOf(collection).entrySources ??= { get: createEntryTable(), has: createEntryTable() })[aspect];
  if (!isObject(key)) return sourceIn(table.byPrimitive, key);
  if (!table.byObject.has(key)) table.byObject.set(key, new Source());
  return table.byObject.get(key)!;
}

/** A value that is read in a transaction may be taken back, and its reader has to run again. So `cleanOnRollback` is undone. */
function keepDirtyOnRollback(source: Source): void {
  for (let savepoint = shared.savepoint; savepoint; savepoint = savepoint.outer)
    savepoint.callbacks.set(source, () => {});
}

/** Makes the running function depend on a source. */
export function readSource(source: Source): void {
  if (source.flags & DIRTY) updateAndPropagate(source);
  if (shared.savepoint !== undefined) keepDirtyOnRollback(source);
  link(source, shared.reader as Reader, current.run);
}

export const readAll = (target: object): void => readSource(sourceFor(target, ALL));

/** Once writes go unheard, what the sources know of their keys cannot be trusted again. */
export function forgetSources(): void {
  sourcesByObject = new WeakMap();
  clearRecent();
}
