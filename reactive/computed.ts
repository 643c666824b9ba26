// A computed value that the program has dropped should be collected. But each object that it read keeps a source, and
// each source refers to its node in the graph. If the node held the function and the result, they would live as long as
// those objects. So they are in a separate `Computation`, which the node holds weakly from the next microtask on.
import { batch } from "../runtime/delivery/queue.ts";
import { finalizationRegistry, inMicrotask, weakRef, type Weak } from "../runtime/state/host.ts";
import { shared as importedShared } from "../runtime/state/shared.ts";
import * as graph from "./graph.ts";
import { dropUnread, Reader, updateAndPropagate, type Owner } from "./graph.ts";
import { releaseSources, retainSources } from "./invalidate.ts";
import { afterOwnWrites } from "./own-writes.ts";

// Local copies, for speed: see graph.ts.
const checkDirty = graph.checkDirty;
const current = graph.current;
const DIRTY = graph.DIRTY;
const endChildren = graph.endChildren;
const isRunning = graph.isRunning;
const link = graph.link;
const MUTABLE = graph.MUTABLE;
const PENDING = graph.PENDING;
const RECURSED = graph.RECURSED;
const RUNNING = graph.RUNNING;
const track = graph.track;
const shared = importedShared;

interface Computation extends Owner {
  node: ComputedNode;
  compute: () => unknown;
  /** The value, or what was thrown. */
  result: unknown;
  hasThrown: boolean;
}

/** Takes a node out of the graph once its `Computation` has been collected. */
const collected = /* @__PURE__ */ finalizationRegistry<Reader>((node) => {
  node.depsTail = undefined;
  dropUnread(node);
  releaseSources();
});

/** The nodes that hold their computation strongly. Going through a `WeakRef` at each use would be slow. */
const stronglyHeld: ComputedNode[] = [];
let innermost: ComputedNode | undefined;

function weakenAll(): void {
  for (const node of stronglyHeld.splice(0)) {
    if (!node.weakComputation) collected?.register(node.computation!, node);
    node.weakComputation ??= weakRef(node.computation!);
    node.computation = undefined;
  }
}

/** `track` passes one argument to what it runs. The user's function should get none. */
const callWithoutArguments = (compute: () => unknown) => compute();

/**
 * A stack overflow depends on the caller and not on what was read, so it must not be cached as the result. Firefox
 * throws an `InternalError`.
 */
const isStackOverflow = (error: unknown) =>
  error instanceof Error && /^(Maximum call stack size|too much recursion)/.test(error.message);

class ComputedNode extends Reader {
  computation: Computation | undefined = undefined;
  weakComputation: Weak<Computation> | undefined = undefined;
  /** The number of the last write before its value last changed. */
  changedAt = -1;
  /** While it runs, the computed value that was running before. */
  outer: ComputedNode | undefined = undefined;
  override flags = MUTABLE | DIRTY;

  holdStrongly(computation: Computation | undefined): Computation | undefined {
    if (computation && stronglyHeld.push(this) === 1) inMicrotask(weakenAll);
    return (this.computation = computation);
  }

  override update(): boolean {
    const computation = this.computation ?? this.holdStrongly(this.weakComputation?.deref());
    // A node that is already running is part of a cycle. Saying that it changed runs its reader, which gets the error.
    if (!computation || isRunning(this)) return true;
    // A cycle has already run this node, while `checkDirty` was below it. Its readers still have to hear that it
    // changed.
    if (!(this.flags & (DIRTY | PENDING))) return true;
    const { result, hasThrown } = computation;
    const { write } = current;
    const isFirstRun = this.changedAt < 0;
    this.flags = MUTABLE | RUNNING;
    this.outer = innermost;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    innermost = this;
    try {
      endChildren(computation);
      computation.result = track(this, computation, callWithoutArguments, computation.compute);
      computation.hasThrown = false;
    } catch (error) {
      computation.result = error;
      computation.hasThrown = true;
    }
    innermost = this.outer;
    this.outer = undefined;
    // With `RECURSED`, later changes still pass through a node that is already out of date. It is set before the next
    // calls, so that the node is not left running if they overflow the stack too.
    this.flags = MUTABLE | RECURSED | DIRTY;
    let staleFlags = write === current.write && !this.ownWrites ? 0 : afterOwnWrites(this);
    if (computation.hasThrown && isStackOverflow(computation.result)) staleFlags = DIRTY;
    this.flags = staleFlags ? MUTABLE | RECURSED | staleFlags : MUTABLE;
    const isChanged = hasThrown !== computation.hasThrown || !Object.is(result, computation.result);
    if (isChanged || isFirstRun) this.changedAt = current.write;
    return isChanged;
  }

  override mayHaveChangedSince(write: number): boolean {
    return !!(this.flags & (DIRTY | PENDING)) || this.changedAt > write;
  }

  refresh(): void {
    if (this.flags & DIRTY || checkDirty(this.deps!, this)) updateAndPropagate(this);
    else this.flags = MUTABLE;
  }
}

/**
 * For a computed value that is read while it runs. The graph cannot hold that edge, but with none the reader would keep
 * this error for ever. So it depends on all that the values in the cycle have read so far, and runs again when one of
 * those changes.
 */
function throwCycleError(start: ComputedNode): never {
  const reader = shared.reader as Reader | undefined;
  for (let node = innermost!; node && node !== start.outer; node = node.outer!) {
    for (let edge = node.depsTail && node.deps; reader && node !== reader && edge; edge = edge.nextDep) {
      link(edge.dep, reader, current.run);
      if (edge === node.depsTail) break;
    }
  }
  throw new RangeError("onwrite: a computed value depends on itself, in a cycle");
}

export class ComputedValue<Value> {
  readonly #computation: Computation;

  constructor(compute: () => Value) {
    this.#computation = {
      node: new ComputedNode(),
      compute,
      result: undefined,
      hasThrown: false,
      keptAlive: [],
      keptAliveCount: 0,
      children: undefined,
    };
  }

  static isComputed(value: object): value is ComputedValue<unknown> {
    return #computation in value;
  }

  get value(): Value {
    const computation = this.#computation;
    const { node } = computation;
    if (node.flags & (DIRTY | PENDING)) {
      if (isRunning(node)) throwCycleError(node);
      if (!node.computation && !node.weakComputation) retainSources();
      if (!node.computation) node.holdStrongly(computation);
      // Listeners must not run in the middle of it, if it writes.
      if (shared.held) node.refresh();
      else batch(() => node.refresh());
    }
    const reader = shared.reader as Reader | undefined;
    if (reader) {
      link(node, reader, current.run);
      const owner = current.owner!;
      owner.keptAlive[owner.keptAliveCount++] = computation;
    }
    if (computation.hasThrown) throw computation.result;
    return computation.result as Value;
  }

  set value(_: Value) {
    throw new TypeError("onwrite: a computed value cannot be assigned. Change what it reads.");
  }
}
