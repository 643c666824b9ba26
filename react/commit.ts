// What React is doing when a write comes. A write from an event handler or a timer simply asks for a render. One that
// React itself has run, in a render, an effect or a ref callback, may be made again by the render that it asks for.
import { inMicrotask } from "../runtime/state/host.ts";
import { apply, type Method } from "../runtime/state/values.ts";
import { existingEngine } from "./engine.ts";

/**
 * A pass is one round of React's work: it renders components, commits them, and runs their refs and effects. A cascade is
 * a chain of passes, each asked for by a write in the one before.
 */
export interface Cascade {
  passes: number;
}

export const COMMIT = "commit";

export const pass = {
  cascade: { passes: 0 } as Cascade,
  /** The graph's count of runs when the pass began. */
  startedAt: 0,
  /** Whether React has got to this pass's commit. If so, the next render starts another pass. */
  hasCommitted: true,
  /**
   * Whose writes are being delivered. `COMMIT` stands for an effect or a ref callback, and an `Instance` for its render. A
   * render's writes wait until it has ended, so this is not set while it runs. Absent for a handler or a timer.
   */
  writer: undefined as typeof COMMIT | object | undefined,
};

/** The clean-ups of this pass whose effects or refs have not been set up again. */
let openCleanups = 0;
const waiting = new Set<() => void>();

/** Call it in each render. `cascade` is the one that woke the component, if any did. */
export function joinPass(cascade?: Cascade): void {
  // An effect may make an element with a ref too, and that is no render.
  if (pass.hasCommitted && !pass.writer) {
    pass.hasCommitted = false;
    pass.cascade = { passes: 0 };
    pass.startedAt = existingEngine()?.current.run ?? 0;
    openCleanups = 0;
  }
  if (cascade && cascade !== pass.cascade) (pass.cascade = cascade).passes++;
}

function runWaiting(): void {
  for (const task of waiting) if (waiting.delete(task)) task();
}

/**
 * React runs all clean-ups first, and then the effects and refs again. In between, the state is half taken apart. This
 * runs `task` once it is whole. The clean-up of a component that has gone has no such sequel, so a microtask is the limit.
 */
export function afterSetups(task: () => void): void {
  if (!waiting.size) inMicrotask(runWaiting);
  waiting.add(task);
}

/** Runs `write` on behalf of `writer`. */
export function asWriter<Result>(writer: typeof pass.writer, write: () => Result): Result {
  const outer = pass.writer;
  pass.writer = writer;
  try {
    return write();
  } finally {
    if (!outer && openCleanups <= 0) runWaiting();
    pass.writer = outer;
  }
}

/** React calls a ref with its node and later with `null`. An effect gets no argument. Either may return a clean-up. */
function callInCommit(callback: Method, self: unknown, args: unknown[], isCleanup = args[0] === null): unknown {
  if (pass.writer) return apply(callback, self, args);
  pass.hasCommitted = true;
  return asWriter(COMMIT, () => {
    const result = apply(callback, self, args);
    const cleanup = typeof result === "function" && (() => callInCommit(result as Method, undefined, [], true));
    if (isCleanup) openCleanups++;
    else if ((cleanup || args.length) && openCleanups) openCleanups--;
    return cleanup || result;
  });
}

/** React sets a ref up again if it gets another function, so a callback always gets the same wrapper. */
const wrappers = new WeakMap<object, object>();

/** Wraps an effect or a ref callback, so that its writes are known to be the commit's. */
export function inCommit(callback: object): object {
  if (!wrappers.has(callback)) {
    const wrapper = new Proxy(callback, { apply: callInCommit });
    wrappers.set(callback, wrapper).set(wrapper, wrapper);
  }
  return wrappers.get(callback)!;
}
