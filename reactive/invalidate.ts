// From a write to the sources that it makes dirty.
import { addFollower, removeFollower } from "../runtime/delivery/followers.ts";
import { indexChange } from "../runtime/delivery/publish.ts";
import { onRollback } from "../runtime/delivery/savepoint.ts";
import { ALL_BITS, openGate } from "../runtime/state/gate.ts";
import type { Follower } from "../runtime/state/shared-types.ts";
import { shared as importedShared } from "../runtime/state/shared.ts";
import type { Change } from "../runtime/state/types.ts";
import { descriptorOf, hasEntries, isArray, isProxy } from "../runtime/state/values.ts";
import * as graph from "./graph.ts";
import { propagateOwnWrite } from "./own-writes.ts";
import { logCause, withFlush } from "./scheduler.ts";
import {
  ALL,
  findEntrySource,
  findSource,
  findSources,
  forgetSources,
  HAS_TRACKED_GETTER,
  IS_DATA,
  isInUse,
  KEYS,
  UNKNOWN,
  type Source,
  type SourcesByKey,
} from "./sources.ts";

// Local copies, for speed: see graph.ts.
const current = graph.current;
const DIRTY = graph.DIRTY;
const MUTABLE = graph.MUTABLE;
const propagate = graph.propagate;
const shared = importedShared;

/**
 * A failed transaction writes the old values back, so no effect need run. But after a `push` and its undoing, a source
 * would say "changed". So it then gets equal old and new values, in which its `update` finds no change.
 */
function cleanOnRollback(source: Source, { target }: Change): void {
  const wasClean = !(source.flags & DIRTY);
  onRollback(source, ({ changed }) => {
    if (wasClean && !changed.has(target)) source.oldValue = source.newValue = undefined;
  });
}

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

/** The setter's record adds nothing to those of the fields that it has assigned. See `HAS_TRACKED_GETTER`. */
const repeatsFields = (source: Source | undefined, { type, target }: Change): boolean =>
  source !== undefined &&
  (source.flags & HAS_TRACKED_GETTER) !== 0 &&
  type === "update" &&
  descriptorOf(target, source.key as PropertyKey)?.writable === undefined;

/** For a write to one property or entry. Returns whether the object may have gained or lost that key. */
function invalidateKey(sources: SourcesByKey, source: Source | undefined, change: Change, key: unknown): boolean {
  const { type, target } = change;
  invalidate(source, change, change);
  if (sources.entrySources) {
    invalidate(findEntrySource(sources.entrySources.get, key), change, change);
    if (type !== "update") invalidate(findEntrySource(sources.entrySources.has, key), change);
  }
  // Of a Proxy we cannot tell whether the key is new.
  if (type === "update" && !(change.oldValue === undefined && isProxy(target))) return false;
  if (hasEntries(target as object)) invalidate(sources.get("size"), change);
  else if (isArray(target) && type !== "delete" && (isProxy(target) || key === target.length - 1))
    invalidate(sources.get("length"), change);
  return true;
}

function invalidateAffected(sources: SourcesByKey, change: Change, key: unknown): void {
  const source = sources.get(key);
  const isSplice = change.type === "splice";
  // A splice through a Proxy does not say where it was made.
  if (isSplice && key === undefined) return sources.forEach((each) => invalidate(each, change));
  if (repeatsFields(source, change)) return;
  invalidate(sources.get(ALL), change);
  if (isSplice) invalidateItems(sources, change);
  if (isSplice || invalidateKey(sources, source, change, key)) invalidate(sources.get(KEYS), change);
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
  forgetSources();
}
