import { batch, handleError } from "../runtime/delivery/queue.ts";
import type { Subscription } from "../runtime/state/shared-types.ts";
import { untracked } from "../runtime/state/shared.ts";
import type { Change, Options } from "../runtime/state/types.ts";
import { isThenable } from "../runtime/state/values.ts";
import { onAbort } from "../runtime/subscriptions/abort.ts";
import {
  afterOwnWrites,
  checkDirty,
  current,
  DIRTY,
  dropUnread,
  endChildren,
  isRunning,
  Node,
  PENDING,
  RUNNING,
  track,
  WATCHING,
  type Owner,
} from "./graph.ts";
import { causesOf, enqueue, type Runnable } from "./scheduler.ts";
import { retainSources, releaseSources } from "./sources.ts";

/**
 * `causes` are the changes that made it run; `[]` on the first run. If it returns a function, that is called before the
 * next run, and when the effect ends.
 */
export type EffectFunction = (causes: Change[]) => unknown;

export type EffectOptions = Pick<Options, "signal" | "onError">;

class Effect extends Node implements Runnable, Owner {
  keptAlive: unknown[] = [];
  keptAliveCount = 0;
  isQueued = false;
  nextQueued: Runnable | undefined = undefined;
  children: Owner["children"] = undefined;
  cleanup: (() => unknown) | undefined = undefined;
  removeAbortListener: (() => void) | undefined = undefined;
  /** The number of the last write before its last run ended. */
  ranAt = -1;
  /** Absent once it has ended. */
  body: EffectFunction | undefined;
  onError: Subscription["onError"];
  parent: Owner | undefined;

  constructor(body: EffectFunction, onError: Subscription["onError"], parent: Owner | undefined) {
    super();
    this.body = body;
    this.onError = onError;
    this.parent = parent;
  }

  override notify(): void {
    enqueue(this);
  }

  runIfChanged(): void {
    // An effect that is about to be ended by its parent should not run first.
    if (this.parent instanceof Effect) this.parent.runIfChanged();
    const { flags } = this;
    if (flags & WATCHING || !this.body) return;
    const isChanged = flags & DIRTY || (flags & PENDING && checkDirty(this.deps!, this));
    if (!this.body) return;
    if (isChanged) this.run(causesOf(this, this.ranAt));
    else this.flags = WATCHING;
  }

  run(causes: Change[]): void {
    this.flags = WATCHING | RUNNING;
    this.cleanUp();
    if (!this.body) return;
    const { write, run } = current;
    try {
      const result = track(this, this, this.body, causes);
      if (typeof result === "function") this.cleanup = result as () => unknown;
      else if (this.onError && isThenable(result)) result.then(undefined, (error) => handleError(this.onError, error));
    } catch (error) {
      handleError(this.onError, error);
    }
    this.flags = WATCHING;
    if (!this.body) return this.end();
    const staleFlags = write === current.write ? 0 : afterOwnWrites(this, run + 1, this.ranAt < 0);
    this.ranAt = staleFlags ? write : current.write;
    if (!staleFlags) return;
    this.flags = staleFlags;
    enqueue(this);
  }

  cleanUp(): void {
    const { cleanup } = this;
    endChildren(this);
    if (!cleanup) return;
    this.cleanup = undefined;
    try {
      untracked(cleanup);
    } catch (error) {
      handleError(this.onError, error);
    }
  }

  /** An effect may end itself and then go on reading. In that case `run` calls this again, to drop those reads too. */
  end(): void {
    if (this.body) releaseSources();
    this.body = this.parent = undefined;
    this.removeAbortListener?.();
    this.removeAbortListener = undefined;
    if (isRunning(this) && current.owner === this) return;
    this.flags = 0;
    this.depsTail = undefined;
    if (this.keptAliveCount) this.keptAlive = [];
    dropUnread(this);
    this.cleanUp();
  }
}

/** `parent` ends it, before its own next run. */
export function startEffect(body: EffectFunction, { signal, onError }: EffectOptions, parent?: Owner): () => void {
  const effect = new Effect(body, onError, parent);
  const end = effect.end.bind(effect);
  retainSources();
  if (signal?.aborted) effect.end();
  else if (signal) effect.removeAbortListener = onAbort(signal, end);
  if (parent) (parent.children ??= []).push(end);
  batch(() => effect.run([]));
  return end;
}
