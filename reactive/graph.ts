// The graph of who read what, on alien-signals. A node's `deps` are what it read, and its `subs` are who read it.
// Sources have only `subs`, effects only `deps`, and computed values both.
import { createReactiveSystem, type Link, type ReactiveNode } from "alien-signals/system";
import { shared as importedShared } from "../runtime/state/shared.ts";
import type { Change } from "../runtime/state/types.ts";

// V8 folds a module's own constants into optimised code, but loads an import or an export each time. So the files on the
// hot path keep local copies.
const shared = importedShared;

// alien-signals' flags. It declares them as a const enum, which a file compiled by itself cannot use.

/** The node has a value that others can depend on: a source or a computed value. */
export const MUTABLE = 1;
/** An effect or a render that is to be notified of changes. Cleared while it is queued. */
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

/** What can be read: a source, or a reader's result. */
export abstract class Node {
  subs: Edge | undefined = undefined;
  subsTail: Edge | undefined = undefined;
  flags = MUTABLE;

  /** Brings a dirty node up to date, and says whether its value changed. */
  update(): boolean {
    return true;
  }

  /** For a computed value: whether it has changed since the write with this number, or may have. */
  mayHaveChangedSince?(write: number): boolean;

  /** Nothing depends on it any more. */
  unwatched(): void {}
}

/** The node of a function whose reads are tracked. */
export abstract class Reader extends Node {
  deps: Edge | undefined = undefined;
  depsTail: Edge | undefined = undefined;
  /** The number of its latest run. An edge with a lower `version` has not been read in that run. */
  runNumber = 0;
  ownWrites: OwnWrites | undefined = undefined;

  /**
   * Whether a needless run does no harm. If so, it also depends on all that it hands to uncompiled code: see calls.ts.
   */
  get isPure(): boolean {
    return true;
  }

  /** For an effect or a render: something that it depends on may have changed. */
  notify(): void {}

  /** For a render: it has read the `current` of a ref, which holds `value`. */
  readRef?(value: unknown): void;
}

/** A run's writes to one source. */
export interface SourceWrites {
  target: unknown;
  /** The first write after the run had read the source. `null` if that was no replacement of one value by another. */
  first: Change | null | undefined;
  value: unknown;
  /** The sites from which another function's write to this source does not wake the reader. Absent for any site. */
  echoSites: Set<Change["site"]> | undefined;
}

/** What a reader has written to the sources that it reads. See own-writes.ts. */
export interface OwnWrites {
  /** While it runs: its writes so far. */
  running?: Map<Node, SourceWrites> | undefined;
  /** `endTracking` leaves here the objects that the run made. */
  made?: MadeObject | undefined;
  /** The writes of its last run, and the number of the flush that it ran in. */
  written?: Map<Node, SourceWrites> | undefined;
  flush?: number;
  /** The site of each correction of its last run. */
  corrections?: Map<Node, Change["site"]>;
  /** The sites that have turned out to write to temporary objects. */
  scratchSites?: Set<Change["site"]>;
}

export interface Edge {
  dep: Node;
  sub: Reader;
  version: number;
  nextDep: Edge | undefined;
  nextSub: Edge | undefined;
}

/** The library's functions, in our types. */
interface System {
  link(dep: Node, sub: Reader, run: number): void;
  unlink(edge: Edge, sub: Reader): Edge | undefined;
  propagate(subs: Pick<Edge, "sub" | "nextSub">, isInnerWrite: boolean): void;
  checkDirty(deps: Edge, sub: Reader): boolean;
  shallowPropagate(subs: Edge): void;
}

const asNode = (node: ReactiveNode | Link) => node as unknown as Reader;

export const { link, unlink, propagate, checkDirty, shallowPropagate } = /* @__PURE__ */ createReactiveSystem({
  update: (node) => asNode(node).update(),
  notify: (node) => asNode(node).notify(),
  unwatched: (node) => asNode(node).unwatched(),
}) as unknown as System;

/** A tracked function, as the owner of what its last run used and made. */
export interface Owner {
  /**
   * The graph holds computed values weakly, so the first `keptAliveCount` of these keep alive the ones that it read.
   */
  keptAlive: unknown[];
  keptAliveCount: number;
  /** Ends each effect that it made. */
  children: (() => void)[] | undefined;
}

/** A linked list, newest first, because programs may put setters on `Array.prototype`. */
export interface MadeObject {
  object: unknown;
  earlier: MadeObject | undefined;
}

/** What is known of one run until it ends. */
export interface RunNotes {
  /** The objects that it has made. See own-writes.ts. */
  made: MadeObject | undefined;
  /** The array that it has last pushed to. */
  pushedTo: unknown;
  /** The objects that it has handed to uncompiled code since the write with the number `handedAt`. */
  handed: Set<object> | undefined;
  handedAt: number;
}

export const runNotes = (): RunNotes =>
  (current.notes ??= { made: undefined, pushedTo: undefined, handed: undefined, handedAt: 0 });

const current = {
  /** Counts runs, so that alien-signals can tell a second read from a first. */
  run: 0,
  /** Counts writes to sources. */
  write: 0,
  /** The innermost function that is running, also under `untracked`. */
  owner: undefined as Owner | undefined,
  /** Counts flushes. A flush runs the queued effects until none is left. */
  flush: 0,
  /** The node of the component that is rendering, and its props, which are not state. */
  render: undefined as Reader | undefined,
  props: undefined as unknown,
  /** Made when the running function first needs it. */
  notes: undefined as RunNotes | undefined,
};

type Current = typeof current;

const exportedCurrent = current;
export { exportedCurrent as current };

/** Updates a dirty node, and tells those that were waiting to learn whether it changed. */
export function updateAndPropagate(node: Node): void {
  if (node.update() && node.subs) shallowPropagate(node.subs);
}

/**
 * alien-signals stops a change at a node that is already marked. But a reader that waits for its next run, such as a
 * scheduled effect, has to hear of every change, to gather the causes. This lets changes pass through its marked
 * dependencies again, without computing them.
 */
export function reopen(reader: Reader): void {
  reader.flags |= RECURSED;
  for (let edge = reader.deps; edge; edge = edge.nextDep)
    if (edge.dep.flags & PENDING && !(edge.dep.flags & RECURSED)) reopen(edge.dep as Reader);
}

/** Whether something that a marked reader depends on has really changed. It brings computed values up to date. */
export const hasChanged = (reader: Reader): boolean =>
  !!(reader.flags & DIRTY || (reader.flags & PENDING && checkDirty(reader.deps!, reader)));

export function endChildren(owner: Owner): void {
  const { children } = owner;
  if (!children) return;
  owner.children = undefined;
  for (const end of children) end();
}

/** Removes the edges that the last run did not use; after `depsTail` is cleared, all. */
export function dropUnread(node: Reader): void {
  for (let edge = node.depsTail ? node.depsTail.nextDep : node.deps; edge;) edge = unlink(edge, node);
}

/**
 * From now until `endTracking`, `node` depends on what is read. `state` is the `current` of the graph in use, which for
 * a component may be that of another copy.
 */
export function startTracking(state: Current, node: Reader, owner: Owner): void {
  node.depsTail = undefined;
  node.runNumber = ++state.run;
  owner.keptAliveCount = 0;
  shared.reader = node;
  state.owner = owner;
  state.notes = undefined;
}

/** Goes back to the function around this one. The caller has kept its three values: an object for them would be slow. */
export function endTracking(
  state: Current,
  node: Reader,
  reader: unknown,
  owner: Owner | undefined,
  notes: RunNotes | undefined,
): void {
  const { keptAlive, keptAliveCount } = state.owner!;
  if (node.ownWrites) node.ownWrites.made = state.notes?.made;
  shared.reader = reader;
  state.owner = owner;
  state.notes = notes;
  dropUnread(node);
  if (keptAlive.length > keptAliveCount) keptAlive.length = keptAliveCount;
}

// Local copies, as above.
const start = startTracking;
const end = endTracking;

/** Runs `run`, and makes `node` depend on what it reads. */
export function track<Input, Result>(node: Reader, owner: Owner, run: (input: Input) => Result, input: Input): Result {
  const { reader } = shared;
  const { owner: outer, notes } = current;
  start(current, node, owner);
  try {
    return run(input);
  } finally {
    end(current, node, reader, outer, notes);
  }
}
