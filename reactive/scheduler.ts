// When effects run: in one job of the runtime's queue, after the listeners of the write. A component's render is queued
// like an effect, but its turn only asks React for the next one: see react/render.ts.
import { EFFECTS_ORDER, handleError, MAX_ROUNDS } from "../runtime/delivery/queue.ts";
import type { Audience, Job, Subscription } from "../runtime/state/shared-types.ts";
import { internalSubscription, shared as importedShared } from "../runtime/state/shared.ts";
import type { Change } from "../runtime/state/types.ts";
import * as graph from "./graph.ts";
import type { Node, Reader } from "./graph.ts";
import { loopErrorFor } from "./loops.ts";

// Local copies, for speed: see graph.ts.
const current = graph.current;
const WATCHING = graph.WATCHING;
const shared = importedShared;

export interface Runnable extends Reader {
  onError: Subscription["onError"];
  isQueued: boolean;
  nextQueued: Runnable | undefined;
  runIfChanged(): void;
}

/** One write to one source. `write` is its number. */
interface Cause {
  source: Node;
  change: Change;
  write: number;
  earlier: Cause | undefined;
}

// Linked lists, because programs may put setters on `Array.prototype`.
let first: Runnable | undefined;
let last: Runnable | undefined;
/** The writes since effects last had nothing to do, newest first. */
let newest: Cause | undefined;
/** The same writes by source. `causesOf` fills it on demand, up to `newestIndexed`. */
const causesBySource = new Map<Node, Cause[]>();
let newestIndexed: Cause | undefined;
let isFlushing = false;

export function enqueue(effect: Runnable): void {
  effect.flags &= ~WATCHING;
  // A child effect runs its parent first, so an effect can have run and still be in the queue.
  if (effect.isQueued) return;
  effect.isQueued = true;
  if (last) last.nextQueued = effect;
  else first = effect;
  last = effect;
}

function dequeue(): Runnable {
  const effect = first!;
  first = effect.nextQueued;
  if (!first) last = undefined;
  effect.nextQueued = undefined;
  effect.isQueued = false;
  return effect;
}

/** Notes a write for `causesOf`. That is needed only while an effect is queued, or some tracked function is running. */
export function logCause(source: Node, change: Change): void {
  if (first || isFlushing || current.owner) newest = { source, change, write: current.write, earlier: newest };
}

/** The records that reached `effect` after the write numbered `since`, in order. */
export function causesOf(effect: Reader, since: number): Change[] {
  if (newest && !newest.earlier) return [newest.change];
  for (let cause = newest; cause && cause !== newestIndexed; cause = cause.earlier) {
    const ofSource = causesBySource.get(cause.source);
    if (ofSource) ofSource.push(cause);
    else causesBySource.set(cause.source, [cause]);
  }
  newestIndexed = newest;
  const found: Cause[] = [];
  const readers = new Set([effect]);
  for (const reader of readers) {
    for (let edge = reader.deps; edge; edge = edge.nextDep) {
      if (edge.dep.mayHaveChangedSince?.(since)) readers.add(edge.dep as Reader);
      for (const cause of causesBySource.get(edge.dep) ?? []) if (cause.write > since) found.push(cause);
    }
  }
  return [...new Set(found.sort((a, b) => a.write - b.write).map(({ change }) => change))];
}

/** Gives up on effects that feed each other. They run again at the next change. */
function stopLoop(): void {
  const changes: Change[] = [];
  for (let cause = newest, left = MAX_ROUNDS / 2; cause && left--; cause = cause.earlier) changes.push(cause.change);
  let onError;
  while (first) {
    const effect = dequeue();
    onError ??= effect.onError;
    if (effect.flags) effect.flags = WATCHING | graph.RECURSED;
  }
  handleError(onError, loopErrorFor("effects", changes));
}

function flush(): void {
  isFlushing = true;
  try {
    for (let round = 0; first && round < MAX_ROUNDS; round++) {
      for (let effect, end = last; effect !== end;) (effect = dequeue()).runIfChanged();
    }
    if (first) stopLoop();
  } finally {
    isFlushing = false;
    current.flush++;
    if (newestIndexed) causesBySource.clear();
    newest = newestIndexed = undefined;
  }
}

const audience: Audience = { subscriptions: [internalSubscription(EFFECTS_ORDER, flush)], calls: [flush] };

/**
 * Adds the job that runs the effects, unless the queue already ends with it. We look at the queue instead of keeping an
 * "is scheduled" flag: the runtime drops its queue to stop a loop, and such a flag would then stay set for ever.
 */
export function withFlush(change: Change, jobs: Job | undefined): Job | undefined {
  const isNeeded = (first || current.owner) && !isFlushing && shared.last?.audience !== audience;
  return isNeeded ? { audience, change, next: jobs } : jobs;
}
