// A cell stands for one key of one object. It is made at the first tracked read, and goes once nobody reads it.
import { addFollower, removeFollower } from "../runtime/delivery/followers.ts";
import { indexChange } from "../runtime/delivery/publish.ts";
import { ALL_BITS, openGate } from "../runtime/state/gate.ts";
import { audiencesChanged, hub, watches, type Follower } from "../runtime/state/hub.ts";
import type { Change } from "../runtime/state/types.ts";
import { hasEntries, is, isArray, isProxy } from "../runtime/state/values.ts";
import { DIRTY, link, MUTABLE, Node, now, propagate, settle } from "./graph.ts";
import { logCause, withFlush } from "./scheduler.ts";

/** The key of the cell for any change of an object, and of the one for a change in which keys it has. */
export const ALL = Symbol();
export const KEYS = Symbol();

/** Equal to no value, for a record that does not say what was there. */
const UNKNOWN = Symbol();

/** An object's cells. It has its own copies of the methods, since a program may replace those of `Map` as it runs. */
class Table extends Map<unknown, Cell> {
  // V8's own default constructor would run the program's array iterator.
  // eslint-disable-next-line @typescript-eslint/no-useless-constructor
  constructor() {
    super();
  }
}
Object.defineProperties(Table.prototype, Object.getOwnPropertyDescriptors(Map.prototype as object));

let tables = new WeakMap<object, Table>();

export class Cell extends Node {
  /** While it is dirty: the value that its readers saw, and the one that it has now. */
  seen: unknown = undefined;
  latest: unknown = undefined;
  /** What else a read of this key depends on. `undefined` until somebody has looked. */
  more: (() => void) | null | undefined = undefined;
  /** Whether the key was found to be an own data property, which can be read without running code. */
  isData = false;
  /** The numbers of the runs in which it was made, last read, and last replaced after being read. */
  readonly madeIn = now.run;
  readIn = 0;
  overwrittenIn = 0;
  /** Whether the key has come or gone, as the keys of an object that is being built do. */
  isBuilt = false;
  readonly table: Table;
  readonly key: unknown;

  constructor(table: Table, key: unknown) {
    super();
    this.table = table;
    this.key = key;
  }

  override update(): boolean {
    const isChanged = this.seen === UNKNOWN || !is(this.seen, this.latest);
    this.flags = MUTABLE;
    this.seen = this.latest = undefined;
    return isChanged;
  }

  /** After a first run we cannot know, but a cell that is new at each run belongs to an object that the run made. */
  override wasOverwrittenIn(run: number, isFirstRun: boolean): boolean {
    return this.overwrittenIn >= run && !this.isBuilt && (isFirstRun || this.madeIn < run);
  }

  override unwatched(): void {
    // A reader that switches between branches will be back. There are no more such cells than properties.
    if (this.isData) this.update();
    else this.table.delete(this.key);
  }
}

function tableOf(target: object): Table {
  let table = tables.get(target);
  if (!table) tables.set(target, (table = new Table()));
  return table;
}

function createCell(target: object, key: unknown): Cell {
  const table = tableOf(target);
  // The runtime may remember that nobody hears this object, or who does.
  if (!table.size && (hub.unheard === target || watches.get(target)?.routes)) audiencesChanged();
  const cell = new Cell(table, key);
  table.set(key, cell);
  return cell;
}

export const findCell = (target: object, key: unknown): Cell | undefined => tables.get(target)?.get(key);

/** Makes the running function depend on a cell. */
export function readCell(cell: Cell): void {
  if (cell.flags & DIRTY) settle(cell);
  cell.readIn = now.run;
  link(cell, hub.reader as Node, now.run);
}

export const cellFor = (target: object, key: unknown): Cell => findCell(target, key) ?? createCell(target, key);

export const readAll = (target: object): void => readCell(cellFor(target, ALL));

/** `exact` is the record for this very key, if there is one. */
function touch(cell: Cell | undefined, change: Change, exact?: Change): void {
  if (!cell) return;
  if (!cell.subs) return void cell.table.delete(cell.key);
  const isUpdate = exact?.type === "update" && exact.oldValue !== undefined;
  if (!isUpdate) cell.seen = UNKNOWN;
  else if (!(cell.flags & DIRTY)) cell.seen = exact.oldValue;
  cell.latest = exact?.value;
  if (isUpdate) cell.overwrittenIn = cell.readIn;
  else cell.isBuilt = true;
  if (exact && (!isUpdate || typeof exact.value === "object" || exact.value === undefined)) {
    cell.more = undefined;
    cell.isData = false;
  }
  cell.flags = MUTABLE | DIRTY;
  now.write++;
  propagate(cell.subs, !!now.scope);
  logCause(cell, change);
}

function touchItems(table: Table, change: Change): void {
  const start = change.key as number;
  const { length: added } = change.value as unknown[];
  const { length: removed } = change.oldValue as unknown[];
  const end = added === removed ? start + added : (change.target as unknown[]).length + removed;
  const touchIndex = (index: unknown) => {
    const moved = typeof index === "number" && table.has(index) && indexChange(change, index);
    if (moved) touch(table.get(index), change, moved);
  };
  if (end - start > table.size) for (const key of table.keys()) touchIndex(key);
  else for (let index = start; index < end; index++) touchIndex(index);
  if (added !== removed) touch(table.get("length"), change);
}

function touchAll(table: Table, change: Change, key: unknown): void {
  const { type, target } = change;
  touch(table.get(ALL), change);
  if (type === "splice") {
    if (key === undefined) return table.forEach((cell) => touch(cell, change));
    touchItems(table, change);
  } else {
    touch(table.get(key), change, change);
    // Of a Proxy we cannot tell whether the key is new.
    if (type === "update" && !(change.oldValue === undefined && isProxy(target))) return;
    if (!isArray(target)) touch(hasEntries(target as object) ? table.get("size") : undefined, change);
    else if (type !== "delete" && (isProxy(target) || key === target.length - 1)) touch(table.get("length"), change);
  }
  touch(table.get(KEYS), change);
}

const follower: Follower = {
  has: (target) => !!tables.get(target)?.size,
  holdsData: (target, key) => !!findCell(target, key)?.isData,
  follow(change, key, jobs) {
    const table = tables.get(change.target as object);
    if (!table?.size) return jobs;
    touchAll(table, change, key);
    return withFlush(change, jobs);
  },
  next: undefined,
};

let readerCount = 0;
let closeGate: () => void;

/** Writes reach the cells while there is an effect, or a computed value that has run. */
export function addReader(): void {
  if (readerCount++) return;
  addFollower(follower);
  closeGate = openGate(ALL_BITS, true);
}

export function removeReader(): void {
  if (--readerCount) return;
  removeFollower(follower);
  closeGate();
  // Writes go unheard from now on, so what the cells know of their keys cannot be trusted again.
  tables = new WeakMap();
}
