// When effects run: in one job of the runtime's queue, after the listeners of the write.
import { fail, loopError, MAX_ROUNDS, placeOf } from "../runtime/delivery/queue.ts";
import { hub, type Audience, type Job, type Subscription } from "../runtime/state/hub.ts";
import type { Change } from "../runtime/state/types.ts";
import { now, RECURSED, WATCHING, type Node } from "./graph.ts";

export interface Runnable extends Node {
  onError: Subscription["onError"];
  runIfChanged(): void;
}

/** One write to one cell. `write` is its number. */
interface Cause {
  cell: Node;
  change: Change;
  write: number;
}

let queue: Runnable[] = [];
let isFlushing = false;
/** The writes since effects last had nothing to do. */
let causes: Cause[] = [];
/** The same by cell, as far as anybody has asked. */
const causesByCell = new Map<Node, Cause[]>();
let indexed = 0;

export function enqueue(effect: Runnable): void {
  effect.flags &= ~WATCHING;
  queue.push(effect);
}

export function logCause(cell: Node, change: Change): void {
  if (queue.length || isFlushing || now.scope) causes.push({ cell, change, write: now.write });
}

/** The records since the write numbered `since` that reached `effect`, in order. `isOnPath` tells which nodes passed a change on. */
export function causesOf(effect: Node, since: number, isOnPath: (node: Node) => boolean): Change[] {
  if (causes.length === 1) return [causes[0]!.change];
  for (; indexed < causes.length; indexed++) {
    const cause = causes[indexed]!;
    const ofCell = causesByCell.get(cause.cell);
    if (ofCell) ofCell.push(cause);
    else causesByCell.set(cause.cell, [cause]);
  }
  const found: Cause[] = [];
  const readers = new Set([effect]);
  for (const reader of readers) {
    for (let edge = reader.deps; edge; edge = edge.nextDep) {
      if (edge.dep.deps && isOnPath(edge.dep)) readers.add(edge.dep);
      for (const cause of causesByCell.get(edge.dep) ?? []) if (cause.write > since) found.push(cause);
    }
  }
  return [...new Set(found.sort((a, b) => a.write - b.write).map(({ change }) => change))];
}

/** Gives up on effects that feed each other. They run again at the next change. */
function stopLoop(): void {
  const stopped = queue;
  const sites = new Set(causes.slice(causes.length >> 1).map(({ change }) => placeOf(change)));
  queue = [];
  for (const effect of stopped) if (effect.flags) effect.flags = WATCHING | RECURSED;
  fail(stopped.find(({ onError }) => onError)?.onError, loopError(sites, "effects"));
}

function flush(): void {
  isFlushing = true;
  try {
    for (let round = 0; queue.length && round < MAX_ROUNDS; round++) {
      const due = queue;
      queue = [];
      for (const effect of due) effect.runIfChanged();
    }
    if (queue.length) stopLoop();
  } finally {
    isFlushing = false;
    causes = [];
    if (indexed) causesByCell.clear();
    indexed = 0;
  }
}

const audience: Audience = {
  subscriptions: [{ order: 2 ** 53, active: true, notify: flush, onError: undefined, end: flush }],
  calls: [flush],
};

/** Adds the job that runs the effects, if one is needed. The runtime may drop a job, so we keep no flag for it. */
export function withFlush(change: Change, jobs: Job | undefined): Job | undefined {
  const isNeeded = (queue.length || now.scope) && !isFlushing && hub.last?.audience !== audience;
  return isNeeded ? { audience, change, next: jobs } : jobs;
}
