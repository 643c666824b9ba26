// A tracked function may write to a key that it has read. Running it again each time would often never end.
//
// So it runs again only after a correction: a write that replaces a value that it had read, as in `if (s.n > 9) s.n =
// 9`. These writes are no corrections: adding a key, restoring the old value, storing a new object, and changing an
// object that the same run made.
import type { Change } from "../runtime/state/types.ts";
import { is, isObject } from "../runtime/state/values.ts";
import { forEachChild } from "./children.ts";
import {
  current,
  DIRTY,
  isRunning,
  link,
  PENDING,
  propagate,
  unlink,
  updateAndPropagate,
  type MadeObject,
  type Reader,
} from "./graph.ts";
import { SafeMap } from "./safe-map.ts";
import { ALL, findSources, sourceFor, type Source } from "./sources.ts";

/** A run's writes to one source. */
interface SourceWrites {
  target: unknown;
  /** The first write after the run had read the source. `null` if that was no replacement of one value by another. */
  first: Change | null | undefined;
  value: unknown;
}

export interface OwnWrites {
  /** While it runs: its writes so far. */
  running: Map<Source, SourceWrites> | undefined;
  /** `track` leaves here the objects that the run made. */
  made: MadeObject | undefined;
  /** The sources that its last run wrote, and the number of the flush in which it did. */
  written: Set<Source>;
  flush: number;
  /** The site of each correction of its last run. */
  corrections: Map<Source, Change["site"]>;
  /** The sites that have turned out to write to temporary objects. */
  scratchSites: Set<Change["site"]> | undefined;
}

function noteWrite(reader: Reader, source: Source, wasRead: boolean, change: Change, replacement?: Change): void {
  const own = (reader.ownWrites ??= {
    running: undefined,
    made: undefined,
    written: new Set(),
    flush: 0,
    corrections: new Map(),
    scratchSites: undefined,
  });
  let write = (own.running ??= new SafeMap<Source, SourceWrites>()).get(source);
  if (!write) own.running.set(source, (write = { target: change.target, first: undefined, value: undefined }));
  if (wasRead && write.first === undefined) write.first = replacement ?? null;
  write.value = (replacement ?? change).value;
}

/**
 * Passes on a write that a tracked function made. Two functions that share a log or a counter would wake each other for
 * ever. So within one flush, a function is not woken by a key that it has written too.
 */
export function propagateOwnWrite(source: Source, change: Change, replacement: Change | undefined): void {
  for (let edge = source.subs; edge; edge = edge.nextSub) {
    const { sub } = edge;
    if (isRunning(sub)) noteWrite(sub, source, edge.version >= sub.runNumber, change, replacement);
    else if (sub.ownWrites?.flush !== current.flush || !sub.ownWrites.written.has(source))
      propagate({ sub, nextSub: undefined }, true);
  }
}

export function objectsIn(list: MadeObject | undefined): Set<unknown> {
  const objects = new Set<unknown>();
  for (; list; list = list.earlier) objects.add(list.object);
  return objects;
}

/** An object is new to a run if nothing had read it before. */
const isNewObject = (value: unknown, { runNumber }: Reader): value is object =>
  isObject(value) && (findSources(value)?.since ?? runNumber) >= runNumber;

function childrenOf(objects: Iterable<object>): Set<object> {
  const children = new Set<object>();
  for (const object of objects)
    forEachChild(object, (child) => typeof child === "object" && child && children.add(child));
  return children;
}

/**
 * After `s.rows = s.rows.map(copy)`, the function depends on rows that are gone, and its next run would read the copies.
 * So it comes to depend on the new objects, as many levels down as the old ones were read.
 */
function followReplacement(reader: Reader, oldValue: object, value: object): void {
  const seen = new Set<object>();
  const isFirstVisit = (object: object) => !seen.has(object) && !!seen.add(object);
  let [olds, news] = [new Set([oldValue]), new Set([value])];
  while (news.size) {
    const read = [...olds].filter((object) => findSources(object)?.size && isFirstVisit(object));
    const added = read.length ? [...news].filter(isFirstVisit) : [];
    for (const object of added) link(sourceFor(object, ALL), reader, current.run);
    [olds, news] = [childrenOf(read), childrenOf(added)];
  }
}

/** Ends a reader's dependencies on the keys that its last run wrote. */
export function dropWritten(reader: Reader): void {
  for (let edge = reader.deps; edge;)
    edge = reader.ownWrites!.written.has(edge.dep as Source) ? unlink(edge, reader) : edge.nextDep;
}

/** Goes through the writes of the run that has just ended, and says whether one is a correction. */
function hasCorrected(reader: Reader, own: OwnWrites): boolean {
  const { running, corrections: earlier } = own;
  const made = running && objectsIn(own.made);
  own.running = own.made = undefined;
  own.flush = current.flush;
  own.written = new Set(running?.keys());
  own.corrections = new SafeMap();
  // Uncompiled code may give a new object in each run, and correcting that would never end. We can tell in the second
  // run: nobody reads the source that the first run corrected. Writes at that site are no corrections from then on.
  earlier.forEach((site, source) => source.subs || (own.scratchSites ??= new Set()).add(site));

  running?.forEach(({ first, value }, source) => {
    if (!first || is(first.oldValue, value) || made!.has(first.target) || own.scratchSites?.has(first.site)) return;
    if (!isNewObject(value, reader)) own.corrections.set(source, first.site);
    else if (isObject(first.oldValue)) followReplacement(reader, first.oldValue, value);
  });
  if (!running && !own.scratchSites) reader.ownWrites = undefined;
  return own.corrections.size > 0;
}

/** Called after a run. Returns `DIRTY` or `PENDING` if its writes have made it out of date, else 0. */
export function afterOwnWrites(reader: Reader): number {
  let flags = reader.ownWrites && hasCorrected(reader, reader.ownWrites) ? DIRTY : 0;
  for (let edge = reader.deps; edge; edge = edge.nextDep) {
    const { dep } = edge;
    if (!(dep.flags & (DIRTY | PENDING))) continue;
    if ("deps" in dep) flags |= PENDING;
    else updateAndPropagate(dep);
  }
  return flags;
}
