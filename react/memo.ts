// A value that React keeps between renders, for `useMemo` or React Compiler. While it is kept, the component does not
// read what went into it. So it has a node of its own, which each render that uses the value depends on.
import {
  checkDirty,
  DIRTY,
  dropUnread,
  link,
  MUTABLE,
  PENDING,
  Reader,
  RUNNING,
  unlink,
  updateAndPropagate,
  WATCHING,
  type Owner,
} from "../reactive/graph.ts";
import { objectsIn } from "../reactive/own-writes.ts";
import type { Source } from "../reactive/sources.ts";
import { shared } from "../runtime/state/shared.ts";
import { is, isArray, isObject, isPlain, peek } from "../runtime/state/values.ts";
import { openRender } from "./component.ts";
import { engine } from "./engine.ts";

/** It cannot run by itself, as a computed value can. Once stale it stays so, and the next render makes a new one. */
class MemoNode extends Reader {
  isStale = false;

  override update(): boolean {
    this.flags = MUTABLE;
    return (this.isStale = true);
  }

  override mayHaveChangedSince(): boolean {
    return this.isStale || !!(this.flags & (DIRTY | PENDING));
  }

  override unwatched(): void {
    this.isStale = true;
    this.depsTail = undefined;
    dropUnread(this);
  }
}

/** Learns whether the program writes to the objects that a memo made. It is collected with them. */
class WriteWatcher extends Reader {
  hasSeenWrite = false;

  constructor(objects: Set<object>) {
    super();
    const { reader } = shared;
    shared.reader = this;
    for (const object of objects) shared.tracking!.readAs(object, "all");
    shared.reader = reader;
    this.flags = WATCHING;
  }

  override notify(): void {
    // A render that sorts the result, or fills a cache in it, would do the same to a new one.
    if (openRender()) this.flags = WATCHING;
    else this.hasSeenWrite = true;
  }
}

/** React holds this, and the graph only the node. So a component that React has dropped can be collected. */
export interface Memo extends Owner {
  /** Absent if it read nothing. */
  node: MemoNode | undefined;
  /** The variables that it used. */
  inputs: unknown[] | undefined;
  value: unknown;
  /** Absent if it made no object, or cannot go stale. */
  watcher: WriteWatcher | undefined;
}

function dependOn({ node }: Memo): void {
  if (node && shared.reader) link(node, shared.reader as Reader, engine().current.run);
}

/** The objects that the running memo has made as part of its result. */
function ownObjectsOf(node: MemoNode, results: unknown[]): Set<object> {
  const made = objectsIn(engine().current.notes?.made);
  // In `store.rows ||= []`, the new object has become shared state, which the next run would find again. So the memo
  // keeps all its dependencies.
  for (const { target, value } of node.ownWrites?.running?.values() ?? [])
    if (made.has(value) && !made.has(target)) return new Set();
  const own = new Set(results.filter((result) => made.has(result)) as object[]);
  for (const object of own) {
    // An instance may keep them in private fields, where we cannot look.
    const isInstance = !isPlain(object) && !isArray(object);
    const parts = isInstance ? made : Object.keys(object).map((key) => peek(object, key));
    for (const part of parts) if (made.has(part)) own.add(part as object);
    if (isInstance) break;
  }
  return own;
}

/**
 * `useMemo(() => new Store(), [])` must not make another store when the first one changes, although its constructor has
 * read its fields. So a memo does not depend on its own objects.
 */
function forgetOwnObjects(node: MemoNode, own: Set<object>): void {
  const { findSources } = engine();
  const tables = new Set<unknown>();
  for (const object of own) {
    const { entrySources } = findSources(object) ?? {};
    tables.add(findSources(object)).add(entrySources?.get.byPrimitive).add(entrySources?.has.byPrimitive);
  }
  tables.delete(undefined);
  for (let edge = tables.size ? node.deps : undefined; edge;)
    edge = tables.has((edge.dep as Source).sources) ? unlink(edge, node) : edge.nextDep;
}

/** `cache` is React Compiler's, in which a block leaves its results. */
export function createMemo(compute: () => unknown, inputs?: unknown[], cache?: unknown[]): Memo {
  const memo: Memo = {
    node: undefined,
    inputs,
    value: undefined,
    watcher: undefined,
    keptAlive: [],
    keptAliveCount: 0,
    children: undefined,
  };
  if (!openRender()) return Object.assign(memo, { value: compute() });
  const { current, track, afterOwnWrites } = engine();
  const { write } = current;
  const node = new MemoNode();
  node.flags = MUTABLE | RUNNING;
  const run = () => {
    const value = compute();
    if (!(node.deps || inputs) || !current.notes?.made) return value;
    const own = ownObjectsOf(node, cache ?? [value]);
    forgetOwnObjects(node, own);
    if (own.size && (node.deps || inputs)) memo.watcher = new WriteWatcher(own);
    return value;
  };
  try {
    memo.value = track(node, memo, run, undefined);
  } finally {
    if (write !== current.write) afterOwnWrites(node);
    node.flags = MUTABLE;
    if (node.deps) memo.node = node;
    dependOn(memo);
  }
  return memo;
}

/** Whether a memo still holds. If so, the running render or memo now depends on it. */
export function reuse(memo: unknown, inputs?: unknown[]): memo is Memo {
  if (!isObject(memo)) return false;
  const { node, inputs: oldInputs, watcher } = memo as Memo;
  // A result that has been written to is state, such as a form that the user has typed in. A new one would lose that.
  if (watcher?.hasSeenWrite) return true;
  if (inputs?.some((input, index) => !is(input, oldInputs?.[index]))) return false;
  if (node && !node.isStale && node.flags & (DIRTY | PENDING)) {
    if (node.flags & DIRTY || checkDirty(node.deps!, node)) updateAndPropagate(node);
    else node.flags = MUTABLE;
  }
  if (node?.isStale) return false;
  dependOn(memo as Memo);
  return true;
}
