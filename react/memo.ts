// A value that React keeps between renders, for `useMemo` or React Compiler. While it is kept, the component does not
// read what went into it. So it has a node of its own, which each render that uses the value depends on.
import { objectsBelow } from "../reactive/below.ts";
import {
  DIRTY,
  dropUnread,
  hasChanged,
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
import { is, isArray, isObject, isPlain } from "../runtime/state/values.ts";
import { openRender } from "./component.ts";
import { engine, linkToAll } from "./engine.ts";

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

/**
 * Learns whether the program writes to the result of a `useMemo`. That result is state from then on, such as a form that
 * the user has typed in, and computing it again would lose that. The watcher is collected with the objects.
 */
class WriteWatcher extends Reader {
  hasSeenWrite = false;

  constructor(objects: Iterable<object>) {
    super();
    for (const object of objects) linkToAll(this, object);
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
  /** Absent if its result cannot become state. */
  watcher: WriteWatcher | undefined;
}

function dependOn({ node }: Memo): void {
  if (node && shared.reader) link(node, shared.reader as Reader, engine().current.run);
}

/** The objects that the running memo has made as part of its result. */
function ownObjectsOf(node: MemoNode, results: unknown[]): object[] {
  const made = objectsIn(engine().current.notes?.made) as Set<object>;
  // In `store.rows ||= []`, the new object has become shared state, which the next run would find again. So the memo
  // keeps all its dependencies.
  for (const { target, value } of node.ownWrites?.running?.values() ?? [])
    if (made.has(value as object) && !made.has(target as object)) return [];
  const [, ...own] = objectsBelow(results, (value): value is object => made.has(value as object));
  // An instance may keep them where we cannot look.
  return own.every((object) => isPlain(object) || isArray(object)) ? own : [...new Set([...own, ...made])];
}

/**
 * `useMemo(() => new Store(), [])` must not make another store when the first one changes, although its constructor has
 * read its fields. So a memo does not depend on its own objects.
 */
function forgetOwnObjects(node: MemoNode, own: object[]): void {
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

/** A block of React Compiler. */
export interface Block {
  /** The variables that it uses, and that the compiler takes for constants. */
  inputs: unknown[] | undefined;
  /** Where it leaves its results. */
  cache: unknown[];
  /** The user wrote no `useMemo` here. Without the compiler, each render would compute it, so it is never state. */
  isAutomatic: boolean | undefined;
}

export function createMemo(compute: () => unknown, block?: Block): Memo {
  const memo = { keptAlive: [], keptAliveCount: 0 } as unknown as Memo;
  if (!openRender()) return Object.assign(memo, { value: compute() });
  const { current, track, afterOwnWrites } = engine();
  const { write } = current;
  const node = new MemoNode();
  node.flags = MUTABLE | RUNNING;
  memo.inputs = block?.inputs;
  const run = () => {
    const value = compute();
    if (!(node.deps || memo.inputs) || !current.notes?.made) return value;
    const own = ownObjectsOf(node, block?.cache ?? [value]);
    forgetOwnObjects(node, own);
    // A write to one row of a list must not keep the list from following its source.
    const [result] = own;
    if (result && !block?.isAutomatic) memo.watcher = new WriteWatcher(isArray(result) ? [result] : own);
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
  if (watcher?.hasSeenWrite) return true;
  if (oldInputs?.some((input, index) => !is(input, inputs![index]))) return false;
  if (node && !node.isStale) {
    if (hasChanged(node)) updateAndPropagate(node);
    else node.flags = MUTABLE;
  }
  if (node?.isStale) return false;
  dependOn(memo as Memo);
  return true;
}
