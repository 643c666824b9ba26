// A tracked function may write to a key that it has read. Running it again each time would often never end.
//
// So it runs again only after a correction: a write that replaces a value that it had read, as in `if (s.n > 9) s.n =
// 9`. These writes are no corrections: adding a key, restoring the old value, storing a new object, and changing an
// object that the same run made.
import { forEachPublicValue } from "../runtime/deep/children.ts";
import type { Change } from "../runtime/state/types.ts";
import { is, isArray, isObject, isProxy } from "../runtime/state/values.ts";
import { isState } from "./below.ts";
import {
  current,
  DIRTY,
  isRunning,
  link,
  PENDING,
  propagate,
  updateAndPropagate,
  type MadeObject,
  type OwnWrites,
  type Reader,
  type SourceWrites,
} from "./graph.ts";
import { SafeMap, SafeSet } from "./safe-collections.ts";
import { ALL, findSources, sourceFor, type Source } from "./sources.ts";

function noteWrite(reader: Reader, source: Source, wasRead: boolean, change: Change, replacement?: Change): void {
  const running = ((reader.ownWrites ??= {}).running ??= new SafeMap());
  let write = running.get(source);
  if (!write)
    running.set(
      source,
      (write = { target: change.target, first: undefined, value: undefined, echoSites: new SafeSet() }),
    );
  if (wasRead && write.first === undefined) write.first = replacement ?? null;
  write.value = (replacement ?? change).value;
  // One line adds "low" to a set of errors for one function, and "high" for another. That is no echo, unlike a log's push.
  if (isArray(change.target) || !isSummary(source.key)) write.echoSites!.add(change.site);
}

/**
 * Two functions that share a log or a counter would wake each other for ever. So a function is not woken by an echo:
 * another's write that does what it has just done itself, in the same flush. `setEchoSites` has the details.
 * For the memos of a render, any line counts.
 */
function isEcho(own: OwnWrites | undefined, source: Source, { site }: Change): boolean {
  const write = own?.flush === current.flush && own.written?.get(source);
  return !!write && (!!current.render || (write.echoSites?.has(site) ?? true));
}

/** An echo comes from the same line as the function's own write, but for two cases. */
function setEchoSites(own: OwnWrites, source: Source, write: SourceWrites): void {
  // It was woken, and wrote the source again. So it would do that at every run, and any line counts.
  if (own.flush === current.flush && own.written?.has(source)) write.echoSites = undefined;
  // After `errors.push(name)`, it went on to read the list. What others add matters to it, from whatever line.
  else if (!(source.flags & DIRTY) && isSummary(source.key)) write.echoSites!.clear();
}

/** Whether the source with this key stands for a whole collection. */
const isSummary = (key: unknown) => typeof key === "symbol" || key === "size" || key === "length";

/** Passes on a write that a tracked function made. */
export function propagateOwnWrite(source: Source, change: Change, replacement: Change | undefined): void {
  for (let edge = source.subs; edge; edge = edge.nextSub) {
    const { sub } = edge;
    if (isRunning(sub)) noteWrite(sub, source, edge.version >= sub.runNumber, change, replacement);
    else if (!isEcho(sub.ownWrites, source, change)) propagate({ sub, nextSub: undefined }, true);
  }
}

export function objectsIn(list: MadeObject | undefined): Set<unknown> {
  const objects = new SafeSet<unknown>();
  for (; list; list = list.earlier) objects.add(list.object);
  return objects;
}

/** An object is new to a run if nothing had read it before. */
const isNewObject = (value: unknown, { runNumber }: Reader): value is object =>
  isObject(value) && (findSources(value)?.since ?? runNumber) >= runNumber;

function childrenOf(objects: Iterable<object>): Set<object> {
  const children = new SafeSet<object>();
  for (const object of objects)
    if (!isProxy(object)) forEachPublicValue(object, (child) => isState(child) && children.add(child));
  return children;
}

/**
 * After `s.rows = s.rows.map(copy)`, the function depends on rows that are gone, and its next run would read the copies.
 * So it comes to depend on the new objects, as many levels down as the old ones were read.
 */
function followReplacement(reader: Reader, oldValue: object, value: object): void {
  const seen = new SafeSet<object>();
  const isFirstVisit = (object: object) => !seen.has(object) && !!seen.add(object);
  let [olds, news] = [new SafeSet<object>().add(oldValue), new SafeSet<object>().add(value)];
  while (news.size) {
    const read = [...olds].filter((object) => findSources(object)?.size && isFirstVisit(object));
    const added = read.length ? [...news].filter(isFirstVisit) : [];
    for (const object of added) link(sourceFor(object, ALL), reader, current.run);
    [olds, news] = [childrenOf(read), childrenOf(added)];
  }
}

/** Goes through the writes of the run that has just ended, and says whether one is a correction. */
function hasCorrected(reader: Reader, own: OwnWrites): boolean {
  const { running, corrections: earlier } = own;
  const made = running && objectsIn(own.made);
  const corrections = (own.corrections = new SafeMap());
  running?.forEach((write, source) => setEchoSites(own, source as Source, write));
  own.written = running;
  own.flush = current.flush;
  own.running = own.made = undefined;
  // Uncompiled code may give a new object in each run, and correcting that would never end. We can tell in the second
  // run: nobody reads the source that the first run corrected. Writes at that site are no corrections from then on.
  earlier?.forEach((site, source) => source.subs || (own.scratchSites ??= new SafeSet()).add(site));

  running?.forEach(({ first, value }, source) => {
    if (!first || is(first.oldValue, value) || made!.has(first.target) || own.scratchSites?.has(first.site)) return;
    if (!isNewObject(value, reader)) corrections.set(source, first.site);
    else if (isObject(first.oldValue)) followReplacement(reader, first.oldValue, value);
  });
  if (!running && !own.scratchSites) reader.ownWrites = undefined;
  return corrections.size > 0;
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
