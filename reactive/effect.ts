import { batch, handleError } from "../runtime/delivery/queue.ts";
import type { Subscription } from "../runtime/state/shared-types.ts";
import { untracked } from "../runtime/state/shared.ts";
import type { Change, Options } from "../runtime/state/types.ts";
import { isThenable } from "../runtime/state/values.ts";
import { onAbort } from "../runtime/subscriptions/abort.ts";
import * as graph from "./graph.ts";
import { dropUnread, Reader, reopen, type Owner } from "./graph.ts";
import { releaseSources, retainSources } from "./invalidate.ts";
import { LoopGuard, loopErrorFor, placeOf } from "./loops.ts";
import { afterOwnWrites } from "./own-writes.ts";
import { causesOf, enqueue, type Runnable } from "./scheduler.ts";

// Local copies, for speed: see graph.ts.
const current = graph.current;
const endChildren = graph.endChildren;
const hasChanged = graph.hasChanged;
const isRunning = graph.isRunning;
const RUNNING = graph.RUNNING;
const track = graph.track;
const WATCHING = graph.WATCHING;

/**
 * `causes` are the changes that made it run; `[]` on the first run. If it returns a function, that is called before the
 * next run, and when the effect ends.
 */
export type EffectFunction = (causes: Change[]) => unknown;

/** Takes over the timing of an effect's later runs. */
export interface Deferral {
  /** Called at each change that may concern the effect. */
  notify(causes: Change[]): void;
  /** The effect sets this. It runs the effect if anything that it read has changed. */
  run?(causes: Change[]): void;
}

export interface StartOptions extends Pick<Options, "signal" | "onError"> {
  detached?: boolean | undefined;
  deferral?: Deferral | undefined;
}

function overlap(changes: Change[], others: Change[]): boolean {
  const places = new Set(changes.map(placeOf));
  return others.some((other) => places.has(placeOf(other)));
}

class Effect extends Reader implements Runnable, Owner {
  keptAlive: unknown[] = [];
  keptAliveCount = 0;
  isQueued = false;
  nextQueued: Runnable | undefined;
  children: Owner["children"];
  onError: Subscription["onError"];
  cleanup: (() => unknown) | undefined;
  removeAbortListener: (() => void) | undefined;
  /** The number of the last write before its last run ended. */
  ranAt = -1;
  /** Absent once it has ended. */
  body: EffectFunction | undefined;
  parent: Owner | undefined;
  deferral: Deferral | undefined;
  /** It gets one once it has written to a key that woke it. */
  guard: LoopGuard | undefined;

  constructor(body: EffectFunction, { onError, deferral }: StartOptions, parent: Owner | undefined) {
    super();
    this.body = body;
    this.onError = onError;
    this.parent = parent;
    this.deferral = deferral;
  }

  override get isPure(): boolean {
    return false;
  }

  override notify(): void {
    enqueue(this);
  }

  runIfChanged(): void {
    // An effect that is about to be ended by its parent should not run first.
    if (this.parent instanceof Effect) this.parent.runIfChanged();
    if (this.flags & WATCHING || !this.body) return;
    if (this.guard && !this.isAdmitted(this.guard)) this.keepWatching();
    else if (this.deferral) this.defer(this.deferral);
    else if (this.isChanged()) this.run(causesOf(this, this.ranAt));
  }

  isAdmitted(guard: LoopGuard): boolean {
    const retry = () => {
      this.flags &= ~WATCHING;
      batch(() => this.runIfChanged());
    };
    return guard.admits(retry, () => handleError(this.onError, loopErrorFor("effects", causesOf(this, this.ranAt))));
  }

  isChanged(): boolean {
    const isChanged = hasChanged(this);
    if (!isChanged && this.body) this.flags = WATCHING;
    return isChanged && !!this.body;
  }

  /** It stays marked for a later run, and hears of the changes until then. */
  keepWatching(): void {
    this.flags |= WATCHING;
    reopen(this);
  }

  defer(deferral: Deferral): void {
    const causes = causesOf(this, this.ranAt);
    this.ranAt = current.write;
    this.keepWatching();
    try {
      deferral.notify(causes);
    } catch (error) {
      handleError(this.onError, error);
    }
  }

  run(causes: Change[]): void {
    this.flags = WATCHING | RUNNING;
    this.cleanUp();
    if (!this.body) return;
    const { write } = current;
    try {
      const result = track(this, this, this.body, causes);
      if (typeof result === "function") this.cleanup = result as () => unknown;
      else if (this.onError && isThenable(result)) result.then(undefined, (error) => handleError(this.onError, error));
    } catch (error) {
      handleError(this.onError, error);
    }
    this.flags = WATCHING;
    if (!this.body) return this.end();
    const staleFlags = write === current.write && !this.ownWrites ? 0 : afterOwnWrites(this);
    this.ranAt = staleFlags ? write : current.write;
    if (this.ownWrites?.written && !this.guard && overlap(causes, causesOf(this, write))) this.guard = new LoopGuard();
    if (!staleFlags) return;
    this.flags = staleFlags;
    enqueue(this);
  }

  cleanUp(): void {
    const cleanup = this.cleanup;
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
    this.removeAbortListener?.();
    this.body = this.parent = this.deferral = this.removeAbortListener = undefined;
    if (isRunning(this) && current.owner === this) return;
    this.flags = 0;
    this.depsTail = undefined;
    if (this.keptAliveCount) this.keptAlive = [];
    dropUnread(this);
    this.cleanUp();
  }
}

/** `parent` ends it, before its own next run. */
export function startEffect(body: EffectFunction, options: StartOptions, parent?: Owner): () => void {
  const { signal, deferral } = options;
  const effect = new Effect(body, options, parent);
  const end = effect.end.bind(effect);
  if (deferral) deferral.run = (causes) => batch(() => !isRunning(effect) && effect.isChanged() && effect.run(causes));
  retainSources();
  if (signal?.aborted) effect.end();
  else if (signal) effect.removeAbortListener = onAbort(signal, end);
  if (parent) (parent.children ??= []).push(end);
  batch(() => effect.run([]));
  return end;
}
