// What a component has read, and what happens when that changes.
//
// React may throw a render away, and then still shows the one before. So each render has a node of its own in the graph,
// and a component follows two: the one on the screen, and the one that may replace it.
import { dropUnread, hasChanged, Reader, reopen, WATCHING } from "../reactive/graph.ts";
import { LoopGuard, loopErrorFor, placeOf } from "../reactive/loops.ts";
import type { Runnable } from "../reactive/scheduler.ts";
import { MAX_ROUNDS, siteOrKey } from "../runtime/delivery/queue.ts";
import { inMicrotask, throwUncaught } from "../runtime/state/host.ts";
import type { Change } from "../runtime/state/types.ts";
import { isArray, isObject, isPlain, hasEntries } from "../runtime/state/values.ts";
import { afterSetups, COMMIT, pass, type Cascade } from "./commit.ts";
import { engine } from "./engine.ts";
import { isRepeat } from "./repeats.ts";

/** React gives up on 50 passes that follow each other at once. From this one on, a microtask comes between them. */
const MAX_NESTED_PASSES = 25;

/** The state of one mounted component. The graph refers to it, so it holds nothing of React's unless it is subscribed. */
export class Instance {
  /** The snapshot that React gets. It goes up when a render goes out of date. React renders again only for a snapshot that differs. */
  version = 0;
  /** The render on the screen. */
  committed: Render | undefined;
  /** The latest render, until React commits it. */
  pending: Render | undefined;
  /** Makes React look at `version`. */
  listener: (() => void) | undefined;
  /** The changes since the committed render began. They are gathered only once `useCauses` has asked. */
  causes: Set<Change> | undefined;
  isOnServer = false;
  /** The cascade that last woke it, and the sites of the writes that did. */
  cascade: Cascade | undefined;
  sites: Set<string> | undefined;
  /** Whether that cascade has yet to render it. */
  isWoken = false;
  /** The arrays, maps, sets and plain objects that its renders have found in refs. */
  refContents: WeakSet<object> | undefined;
  guard: LoopGuard | undefined;

  getSnapshot = (): number => this.version;

  /** React also calls this while it hydrates. */
  getServerSnapshot = (): number => {
    this.isOnServer = typeof document === "undefined";
    return this.version;
  };

  subscribe = (listener: () => void): (() => void) => {
    this.listener = listener;
    // A hidden `<Activity>` is not subscribed, and may have missed a change.
    if (this.committed?.hasAsked) listener();
    return () => (this.listener = undefined);
  };

  /** Notes that these writes of the running pass have woken it, so that its next render continues their cascade. */
  joinCascade(changes: Change[]): void {
    if (this.cascade !== pass.cascade) this.sites = new Set();
    this.cascade = pass.cascade;
    this.isWoken = true;
    for (const change of changes) this.sites!.add(siteOrKey(change));
  }

  /** `onLoop` is called if React has counted to 50 itself, in code that is not marked, such as `componentDidUpdate`. */
  askForRender(onLoop: () => void): void {
    const mustWait = pass.cascade.passes >= MAX_NESTED_PASSES;
    const tellReact = () => {
      if (mustWait) this.version++;
      try {
        this.listener?.();
      } catch (error) {
        if (!/update depth|#185/.test(String(error))) throw error;
        this.version--;
        onLoop();
      }
    };
    if (!mustWait) this.version++;
    // React does not let one component update another while it renders. If it gets here by itself, it sees the version.
    const isInRender = pass.writer && pass.writer !== COMMIT;
    if (mustWait || isInRender) inMicrotask(tellReact);
    else tellReact();
  }
}

/** The components that were found in a loop. Nothing wakes them until the running code has returned. */
const stopped = new Set<Instance>();

export class Render extends Reader implements Runnable {
  onError: undefined;
  isQueued = false;
  nextQueued: Runnable | undefined;
  /** Whether it has asked for the next render. */
  hasAsked = false;
  /** The number of the last write that it knows of. */
  seenAt = 0;
  /** What it wrote while it ran. It outlives `ownWrites`, which `endRender` clears. */
  writes: Change[] | undefined;
  /** What `useCauses` gave in this render. */
  causes: readonly Change[] | undefined;
  /** Absent once it has been released. */
  instance: Instance | undefined;
  /** The changes that wait for `afterSetups`. */
  #undecided: Change[] | undefined;

  constructor(instance: Instance) {
    super();
    this.instance = instance;
    engine().retainSources();
  }

  override readRef(value: unknown): void {
    if (isObject(value) && (isArray(value) || hasEntries(value) || isPlain(value)))
      (this.instance!.refContents ??= new WeakSet()).add(value);
  }

  override notify(): void {
    engine().enqueue(this);
  }

  /** The scheduler calls this after a write to something that the render may depend on. */
  runIfChanged(): void {
    const { instance } = this;
    if (!instance) return;
    if (!this.hasAsked && !hasChanged(this)) return void (this.flags = WATCHING);
    const { writer, cascade } = pass;
    const { causesOf, current } = engine();
    const all = causesOf(this, this.seenAt);
    this.seenAt = current.write;
    // A write from outside always asks for a render, so it need hear no more. One of React's may turn out not to count.
    if (writer || instance.causes) this.#keepWatching();

    const changes = writer ? all.filter((change) => !this.#ignores(instance, change)) : all;
    // What a component writes as it renders does not outdate its last render: the new one is about to replace that.
    if (writer === instance || (all.length && !changes.length)) return;
    // Only the second write of a cascade can be a repeat. The first always gets its render.
    const mayRepeat = writer && changes.length && instance.cascade === cascade && !this.hasAsked;
    if (mayRepeat) this.#outdateUnlessRepeat(changes);
    else this.#outdate(changes);
  }

  /**
   * A commit's write to what a ref holds asks for no render. Nor does another render's write to a place that this one wrote
   * too: components that count their renders in a shared object would wake each other for ever. But a key that another
   * render adds is news, once for each line in a cascade: `ids.add(id)` then settles, and `ids.add(++count)` never would.
   */
  #ignores({ refContents, cascade, sites }: Instance, change: Change): boolean | undefined {
    if (pass.writer === COMMIT) return refContents?.has(change.target as object);
    if (change.type === "add" && !(cascade === pass.cascade && sites!.has(siteOrKey(change)))) return false;
    return this.writes?.some((own) => own.target === change.target && placeOf(own) === placeOf(change));
  }

  #keepWatching(): void {
    this.flags = WATCHING;
    reopen(this);
  }

  #outdateUnlessRepeat(changes: Change[]): void {
    if (this.#undecided) return changes.forEach((change) => this.#undecided!.push(change));
    this.#undecided = changes;
    afterSetups(() => {
      this.#undecided = undefined;
      if (this.instance && !isRepeat(this, changes, this.instance.sites!)) this.#outdate(changes);
    });
  }

  /** Notes why the render is out of date, and asks for the next one unless that would be a loop. */
  #outdate(changes: Change[]): void {
    const { instance } = this;
    if (!instance) return;
    for (const change of changes) instance.causes?.add(change);
    // A write from outside is news, so the passes before it were no loop.
    if (!pass.writer) pass.cascade.passes = 0;
    else if (!this.hasAsked || instance.isWoken) instance.joinCascade(changes);
    if (this.hasAsked) return;

    const stop = () => this.#stop(instance, changes);
    if (pass.cascade.passes > MAX_ROUNDS || stopped.has(instance)) return stop();
    this.hasAsked = (instance.guard ??= new LoopGuard()).admits(() => this.#outdate(changes), stop);
    if (this.hasAsked) instance.askForRender(stop);
    else this.#keepWatching();
  }

  /** Leaves the screen as it is until the next change. A loop gets one error, however many components are in it. */
  #stop(instance: Instance, changes: Change[]): void {
    if (!stopped.size) {
      throwUncaught(loopErrorFor("renders and effects", changes));
      inMicrotask(() => stopped.clear());
    }
    stopped.add(instance);
    this.hasAsked = instance.isWoken = false;
    this.#keepWatching();
  }

  commit(): void {
    const { instance } = this;
    pass.hasCommitted = true;
    if (!instance) return;
    instance.committed = this;
    if (instance.pending === this) instance.pending = undefined;
    this.causes?.forEach((cause) => instance.causes!.delete(cause));
  }

  release(): void {
    if (!this.instance) return;
    this.instance = this.depsTail = undefined;
    this.flags = 0;
    dropUnread(this);
    engine().releaseSources();
  }
}
