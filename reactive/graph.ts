// The graph of who read what, on alien-signals. A node's `deps` are what it read, and its `subs` are who read it.
// Sources have only `subs`, effects only `deps`, and computed values both.
import { createReactiveSystem, type Link, type ReactiveNode } from "alien-signals/system";
import { shared } from "../runtime/state/shared.ts";

// alien-signals' flags. It declares them as a const enum, which a file compiled by itself cannot use.

/** The node has a value that others can depend on: a source or a computed value. */
export const MUTABLE = 1;
/** An effect that is to be notified of changes. Cleared while it is queued. */
export const WATCHING = 2;
/** The node's function is running. */
const RECURSED_CHECK = 4;
/** A change must still be passed on through this node, although it is already marked. */
export const RECURSED = 8;
/** Known to be out of date. */
export const DIRTY = 16;
/** Possibly out of date: something that it depends on was marked. `checkDirty` finds out. */
export const PENDING = 32;

/** alien-signals does not mark a node that has both flags, so a function's writes do not invalidate its own run. */
export const RUNNING = RECURSED_CHECK | DIRTY;

export const isRunning = (node: Node): boolean => !!(node.flags & RECURSED_CHECK);

export abstract class Node {
  deps: Edge | undefined = undefined;
  depsTail: Edge | undefined = undefined;
  subs: Edge | undefined = undefined;
  subsTail: Edge | undefined = undefined;
  flags = MUTABLE;

  /** Brings a dirty node up to date, and says whether its value changed. */
  update(): boolean {
    return true;
  }

  /** For an effect: something that it depends on may have changed. */
  notify(): void {}

  /** Whether the run with this number read its value, and then replaced it. */
  wasOverwrittenIn?(run: number, isFirstRun: boolean): boolean;

  /** For a computed value: whether it has changed since the write with this number, or may have. */
  mayHaveChangedSince?(write: number): boolean;

  /** Nothing depends on it any more. */
  unwatched(): void {}
}

export interface Edge {
  dep: Node;
  nextDep: Edge | undefined;
}

/** The library's functions, in our types. */
interface System {
  link(dep: Node, sub: Node, run: number): void;
  unlink(edge: Edge, sub: Node): Edge | undefined;
  propagate(subs: Edge, isInnerWrite: boolean): void;
  checkDirty(deps: Edge, sub: Node): boolean;
  shallowPropagate(subs: Edge): void;
}

const asNode = (node: ReactiveNode | Link) => node as unknown as Node;

export const { link, unlink, propagate, checkDirty, shallowPropagate } = /* @__PURE__ */ createReactiveSystem({
  update: (node) => asNode(node).update(),
  notify: (node) => asNode(node).notify(),
  unwatched: (node) => asNode(node).unwatched(),
}) as unknown as System;

/** An effect or a computed value, as the owner of what its last run used and made. */
export interface Owner {
  /**
   * The graph holds computed values weakly, so the first `keptAliveCount` of these keep alive the ones that it read.
   */
  keptAlive: unknown[];
  keptAliveCount: number;
  /** Ends each effect that it made. */
  children: (() => void)[] | undefined;
}

export const current = {
  /** Counts runs, so that alien-signals can tell a second read from a first. */
  run: 0,
  /** Counts writes to sources. */
  write: 0,
  /** The innermost function that is running, also under `untracked`. */
  owner: undefined as Owner | undefined,
};

/** Updates a dirty node, and tells those that were waiting to learn whether it changed. */
export function updateAndPropagate(node: Node): void {
  if (node.update() && node.subs) shallowPropagate(node.subs);
}

export function endChildren(owner: Owner): void {
  const { children } = owner;
  if (!children) return;
  owner.children = undefined;
  for (const end of children) end();
}

/** Removes the edges that the last run did not use; after `depsTail` is cleared, all. */
export function dropUnread(node: Node): void {
  for (let edge = node.depsTail ? node.depsTail.nextDep : node.deps; edge;) edge = unlink(edge, node);
}

/** Runs `run`, and makes `node` depend on what it reads. */
export function track<Input, Result>(node: Node, owner: Owner, run: (input: Input) => Result, input: Input): Result {
  const { reader } = shared;
  const outer = current.owner;
  node.depsTail = undefined;
  owner.keptAliveCount = 0;
  shared.reader = node;
  current.owner = owner;
  current.run++;
  try {
    return run(input);
  } finally {
    shared.reader = reader;
    current.owner = outer;
    dropUnread(node);
    if (owner.keptAlive.length > owner.keptAliveCount) owner.keptAlive.length = owner.keptAliveCount;
  }
}

/**
 * Called after a run that wrote something. Returns `DIRTY` or `PENDING` if the run has made itself out of date, else 0.
 * `run` is the run's number.
 * Replacing a value that it read makes it dirty, as in `if (o.x < 5) o.x++`. Adding a key does not: `if (!seen.has(x))
 * seen.add(x)` should not run twice.
 */
export function afterOwnWrites(node: Node, run: number, isFirstRun: boolean): number {
  let flags = 0;
  for (let edge = node.deps; edge; edge = edge.nextDep) {
    const { dep } = edge;
    if (dep.wasOverwrittenIn?.(run, isFirstRun)) flags |= DIRTY;
    if (!(dep.flags & (DIRTY | PENDING))) continue;
    if (dep.deps) flags |= PENDING;
    else updateAndPropagate(dep);
  }
  return flags;
}
