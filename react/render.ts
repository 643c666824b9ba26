// What a component has read. React may throw a render away, and then still shows the one before. So each render has a
// node of its own in the graph, and a component follows two: the one on the screen, and the one that may replace it.
import { checkDirty, DIRTY, dropUnread, PENDING, Reader, RECURSED, reopen, WATCHING } from "../reactive/graph.ts";
import type { Runnable } from "../reactive/scheduler.ts";
import { inMicrotask } from "../runtime/state/host.ts";
import type { Change } from "../runtime/state/types.ts";
import { engine } from "./engine.ts";

/** The state of one mounted component. The graph refers to it, so it holds nothing of React's unless it is subscribed. */
export class Instance {
  /** Goes up when a render goes out of date. React renders again only for a snapshot that differs. */
  version = 0;
  committed: Render | undefined = undefined;
  pending: Render | undefined = undefined;
  listener: (() => void) | undefined = undefined;
  /** The changes since the committed render began. They are gathered only once `useCauses` has asked. */
  causes: Set<Change> | undefined = undefined;
  isOnServer = false;

  getSnapshot = (): number => this.version;

  /** React also calls this while it hydrates. */
  getServerSnapshot = (): number => {
    this.isOnServer = typeof document === "undefined";
    return this.version;
  };

  subscribe = (listener: () => void): (() => void) => {
    this.listener = listener;
    // A hidden `<Activity>` is not subscribed, and may have missed a change.
    if (this.committed?.isStale) listener();
    return () => (this.listener = undefined);
  };
}

/** `isEndingRender` is true while the writes that a render made are delivered. `endRender` sets it. */
export const delivery = { isEndingRender: false };

export class Render extends Reader implements Runnable {
  onError = undefined;
  isQueued = false;
  nextQueued: Runnable | undefined = undefined;
  isStale = false;
  hasWritten = false;
  /** The number of the last write that it knows of. */
  seenAt = 0;
  /** What `useCauses` gave in this render. */
  causes: readonly Change[] | undefined = undefined;
  /** Absent once it has been released. */
  instance: Instance | undefined;

  constructor(instance: Instance) {
    super();
    this.instance = instance;
    engine().retainSources();
  }

  override notify(): void {
    engine().enqueue(this);
  }

  runIfChanged(): void {
    const { instance, flags } = this;
    if (!instance) return;
    // Components that count their renders in a shared object would wake each other for ever. So a render that has
    // written anything ignores the writes of other renders.
    const isEcho = delivery.isEndingRender && this.hasWritten;
    const isChanged = this.isStale || (!isEcho && (flags & DIRTY || (flags & PENDING && checkDirty(this.deps!, this))));
    if (!isChanged) {
      this.flags = WATCHING;
      if (isEcho) reopen(this);
      return;
    }
    if (instance.causes) {
      for (const cause of engine().causesOf(this, this.seenAt)) instance.causes.add(cause);
      this.seenAt = engine().current.write;
      this.flags = WATCHING | PENDING | RECURSED;
      reopen(this);
    }
    if (this.isStale) return;
    this.isStale = true;
    instance.version++;
    // React does not let one component update another while it renders.
    if (delivery.isEndingRender) inMicrotask(() => instance.listener?.());
    else instance.listener?.();
  }

  commit(): void {
    const { instance } = this;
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
