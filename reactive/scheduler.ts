// When effects run: in one job of the runtime's queue, after the listeners of the write.
import { fail, loopError, MAX_ROUNDS, placeOf } from "../runtime/delivery/queue.ts";
import { hub, type Audience, type Job, type Subscription } from "../runtime/state/hub.ts";
import type { Change } from "../runtime/state/types.ts";
import { now, RECURSED, WATCHING, type Node } from "./graph.ts";

export interface Runnable extends Node {
  onError: Subscription["onError"];
  isQueued: boolean;
  nextQueued: Runnable | undefined;
  runIfChanged(): void;
}

/** One write to one cell. `write` is its number. */
interface Cause {
  cell: Node;
  change: Change;
  write: number;
  earlier: Cause | undefined;
}

// Linked lists, because programs may put setters on `Array.prototype`.
let first: Runnable | undefined;
let last: Runnable | undefined;
/** The writes since effects last had nothing to do, newest first. */
let newest: Cause | undefined;
/** The same by cell, as far as anybody has asked. */
const causesByCell = new Map<Node, Cause[]>();
let newestIndexed: Cause | undefined;
let isFlushing = false;

export function enqueue(effect: Runnable): void {
  effect.flags &= ~WATCHING;
  // Its parent's turn may have run it, and left its own place in the queue.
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

export function logCause(cell: Node, change: Change): void {
  if (first || isFlushing || now.scope) newest = { cell, change, write: now.write, earlier: newest };
}

/** The records that reached `effect` after the write numbered `since`, in order. */
export function causesOf(effect: Node, since: number): Change[] {
  if (newest && !newest.earlier) return [newest.change];
  for (let cause = newest; cause && cause !== newestIndexed; cause = cause.earlier) {
    const ofCell = causesByCell.get(cause.cell);
    if (ofCell) ofCell.push(cause);
    else causesByCell.set(cause.cell, [cause]);
  }
  newestIndexed = newest;
  const found: Cause[] = [];
  const readers = new Set([effect]);
  for (const reader of readers) {
    for (let edge = reader.deps; edge; edge = edge.nextDep) {
      if (edge.dep.mayHaveChangedSince?.(since)) readers.add(edge.dep);
      for (const cause of causesByCell.get(edge.dep) ?? []) if (cause.write > since) found.push(cause);
    }
  }
  return [...new Set(found.sort((a, b) => a.write - b.write).map(({ change }) => change))];
}

/** Gives up on effects that feed each other. They run again at the next change. */
function stopLoop(): void {
  const sites = new Set<string>();
  for (let cause = newest, left = MAX_ROUNDS / 2; cause && left--; cause = cause.earlier)
    sites.add(placeOf(cause.change));
  let onError;
  while (first) {
    const effect = dequeue();
    onError ??= effect.onError;
    if (effect.flags) effect.flags = WATCHING | RECURSED;
  }
  fail(onError, loopError(sites, "effects"));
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
    if (newestIndexed) causesByCell.clear();
    newest = newestIndexed = undefined;
  }
}

const audience: Audience = {
  subscriptions: [{ order: 2 ** 53, active: true, notify: flush, onError: undefined, end: flush }],
  calls: [flush],
};

/** Adds the job that runs the effects, if one is needed. The runtime may drop a job, so we keep no flag for it. */
export function withFlush(change: Change, jobs: Job | undefined): Job | undefined {
  const isNeeded = (first || now.scope) && !isFlushing && hub.last?.audience !== audience;
  return isNeeded ? { audience, change, next: jobs } : jobs;
}
