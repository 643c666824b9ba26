// The objects that a computed value read lead to its node in the graph. If the node led on to the function, no unused
// computed value could be collected while those objects live. So between tasks, the node holds the rest weakly.
import { batch } from "../runtime/delivery/queue.ts";
import { finalizationRegistry, soon, weakRef, type Weak } from "../runtime/state/host.ts";
import { hub } from "../runtime/state/hub.ts";
import { is } from "../runtime/state/values.ts";
import { addReader, removeReader } from "./cells.ts";
import {
  afterOwnWrites,
  checkDirty,
  DIRTY,
  dropUnread,
  endChildren,
  isRunning,
  link,
  MUTABLE,
  Node,
  now,
  PENDING,
  RECURSED,
  RUNNING,
  settle,
  track,
  type Scope,
} from "./graph.ts";

interface Body extends Scope {
  node: ComputedNode;
  compute: () => unknown;
  /** The value, or what was thrown. */
  result: unknown;
  hasThrown: boolean;
}

const collected = /* @__PURE__ */ finalizationRegistry<Node>((node) => {
  node.depsTail = undefined;
  dropUnread(node);
  removeReader();
});

/** The nodes that hold their body strongly. Going through a `WeakRef` at each use would be slow. */
const inUse: ComputedNode[] = [];
let innermost: ComputedNode | undefined;

function letGo(): void {
  for (const node of inUse.splice(0)) {
    if (!node.weakBody) collected?.register(node.body!, node);
    node.weakBody ??= weakRef(node.body!);
    node.body = undefined;
  }
}

const callAlone = (compute: () => unknown) => compute();

class ComputedNode extends Node {
  body: Body | undefined = undefined;
  weakBody: Weak<Body> | undefined = undefined;
  /** The number of the last write before its value last changed. */
  changedAt = -1;
  /** While it runs, the computed value that was running before. */
  outer: ComputedNode | undefined = undefined;
  override flags = MUTABLE | DIRTY;

  use(body: Body | undefined): Body | undefined {
    if (body && inUse.push(this) === 1) soon(letGo);
    return (this.body = body);
  }

  override update(): boolean {
    const body = this.body ?? this.use(this.weakBody?.deref());
    // One that is running has been reached in a circle. Its reader has to run, to be told.
    if (!body || isRunning(this)) return true;
    const { result, hasThrown } = body;
    const { write, run } = now;
    const isFirstRun = this.changedAt < 0;
    this.flags = MUTABLE | RUNNING;
    this.outer = innermost;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    innermost = this;
    try {
      endChildren(body);
      body.result = track(this, body, callAlone, body.compute);
      body.hasThrown = false;
    } catch (error) {
      body.result = error;
      body.hasThrown = true;
    }
    innermost = this.outer;
    this.outer = undefined;
    const doubts = write === now.write ? 0 : afterOwnWrites(this, run + 1, isFirstRun);
    // With `RECURSED`, later changes still pass through a node that is already out of date.
    this.flags = doubts ? MUTABLE | RECURSED | doubts : MUTABLE;
    const isChanged = hasThrown !== body.hasThrown || !is(result, body.result);
    if (isChanged || isFirstRun) this.changedAt = now.write;
    return isChanged;
  }

  override mayHaveChangedSince(write: number): boolean {
    return !!(this.flags & (DIRTY | PENDING)) || this.changedAt > write;
  }

  refresh(): void {
    if (this.flags & DIRTY || checkDirty(this.deps!, this)) settle(this);
    else this.flags = MUTABLE;
  }
}

/** An edge would close the circle. The reader depends instead on what led into it, and recovers when that changes. */
function refuseCircle(start: ComputedNode): never {
  const reader = hub.reader as Node | undefined;
  for (let node = innermost!; node && node !== start.outer; node = node.outer!) {
    for (let edge = node.depsTail && node.deps; reader && node !== reader && edge; edge = edge.nextDep) {
      link(edge.dep, reader, now.run);
      if (edge === node.depsTail) break;
    }
  }
  throw new RangeError("onwrite: a computed value depends on itself, in a cycle");
}

export class ComputedValue<Value> {
  readonly #body: Body;

  constructor(compute: () => Value) {
    this.#body = {
      node: new ComputedNode(),
      compute,
      result: undefined,
      hasThrown: false,
      held: [],
      heldCount: 0,
      children: undefined,
    };
  }

  static isOne(value: object): value is ComputedValue<unknown> {
    return #body in value;
  }

  get value(): Value {
    const body = this.#body;
    const { node } = body;
    if (node.flags & (DIRTY | PENDING)) {
      if (isRunning(node)) refuseCircle(node);
      if (!node.body && !node.weakBody) addReader();
      if (!node.body) node.use(body);
      // Listeners must not run in the middle of it, if it writes.
      if (hub.held) node.refresh();
      else batch(() => node.refresh());
    }
    const reader = hub.reader as Node | undefined;
    if (reader) {
      link(node, reader, now.run);
      const scope = now.scope!;
      scope.held[scope.heldCount++] = body;
    }
    if (body.hasThrown) throw body.result;
    return body.result as Value;
  }

  set value(_: Value) {
    throw new TypeError("onwrite: a computed value cannot be assigned. Change what it reads.");
  }
}
