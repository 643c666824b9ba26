// `createHistory`: the object that the user holds. This is the way of `cart.total = 5`, and of its undo:
//
//   journal.ts    turns the write's record into an edit: `total` went from 0 to 5
//   recorder.ts   decides whether the edit makes a step
//   timeline.ts   merges it into the open step, which is a diff (diff.ts), and keeps the steps that have ended
//   reversal.ts   writes the 0 back; that write comes the same way, and makes the step for the redo
//
// A step ends in a microtask, unless `step` or `begin` holds it open (open-step.ts). Under `manual` only those two open
// one, and any other write waits for the next step or undo. A write inside `skip` is spared: no undo overwrites it.
import { writeAndReport } from "../capture/reflection.ts";
import { ownForest } from "../deep/forest.ts";
import { batch } from "../delivery/queue.ts";
import { checkArgument, checkDebounce, checkOptions, checkTarget } from "../state/arguments.ts";
import { shared, untracked } from "../state/shared.ts";
import type { Options } from "../state/types.ts";
import { isThenable } from "../state/values.ts";
import { onAbort } from "../subscriptions/abort.ts";
import { disposable } from "../subscriptions/listeners.ts";
import { createSubscription, start } from "../subscriptions/subscription.ts";
import { closeJournal, openJournal } from "./journal.ts";
import { HistoryRecorder } from "./recorder.ts";
import { Timeline } from "./timeline.ts";
import { isAsyncFunction } from "./transaction.ts";

const DEFAULT_LIMIT = 100;

export interface HistoryOptions extends Pick<Options, "ignore" | "signal"> {
  /** Only `step` and `begin` make steps. Any other write keeps the redos, and is taken back with the next undo or redo. */
  manual?: boolean | undefined;
  /** How many steps are kept. 100 by default. */
  limit?: number | undefined;
  /** Without `manual`: end a step once no change has come for this many milliseconds, instead of in a microtask. */
  debounce?: number | undefined;
}

/** Ends the gesture's step. Calling it twice is harmless, and `using` calls it for you. */
type EndGesture = (() => void) &
  Disposable & {
    /** Ends the gesture, takes back the changes since `begin`, and keeps the redos. After the end it does nothing. */
    cancel(): void;
  };

export interface History {
  /**
   * Makes one step of all changes while `run` runs or, if it returns a promise, until that settles. Steps inside it
   * join it. If it throws, its changes so far are the step, and the error passes on.
   */
  step<Result>(run: () => Result): Result extends PromiseLike<infer Value> ? Promise<Value> : Result;
  /** Makes one step of all changes until the returned function is called, as for a drag. */
  begin(): EndGesture;
  /** Runs `run`, whose changes make no step, keep the redos, and stay through an undo: a peer's edit. */
  skip<Result>(run: () => Result): Result;
  /**
   * Takes back the last step, if there is one. If that cannot be done, it throws and changes nothing. During a gesture,
   * its changes so far are that step, and the gesture goes on.
   */
  undo(): void;
  /** Makes the last undone step again, if there is one. */
  redo(): void;
  /** Forgets all steps. */
  clear(): void;
  /** Forgets all steps, and records no more. */
  stop(): void;
  /** It can be observed, and read in a computed value or a component. */
  readonly canUndo: boolean;
  /** It can be observed too. */
  readonly canRedo: boolean;
}

/**
 * Records the changes below `root` in steps, for undo and redo. `step` and `begin` make a step. Without `manual`, so do
 * all other changes of one microtask.
 */
export function createHistory(root: object, options: HistoryOptions = {}): History {
  checkTarget(root);
  checkOptions(options);
  const { manual = false, ...otherOptions } = options;
  const { limit = DEFAULT_LIMIT, debounce, ignore, signal } = options;
  checkArgument(typeof limit === "number" && limit >= 1, "a number, 1 or more, as limit", limit);
  checkArgument(typeof manual === "boolean", "true or false as manual", manual);
  checkDebounce(debounce);

  const timeline = new Timeline(limit);
  const history = {
    step: step as History["step"],
    begin,
    skip,
    undo: () => reverse(() => timeline.undo()),
    redo: () => reverse(() => timeline.redo()),
    clear,
    stop,
    canUndo: false,
    canRedo: false,
  };
  const recorder = new HistoryRecorder(history, timeline, updateFlags, { manual, debounce, ignore });
  const { modes } = recorder;

  function setFlag(key: "canUndo" | "canRedo", value: boolean): void {
    if (history[key] !== value)
      writeAndReport(history, key, undefined, "set", value, () => void (history[key] = value));
  }

  /** In a batch, so that a listener of `canUndo` never sees an outdated `canRedo`. */
  function updateFlags(): void {
    batch(() => {
      setFlag("canUndo", timeline.canUndo);
      setFlag("canRedo", timeline.canRedo);
    });
  }

  /** Runs an undo, a redo or a cancelling. Listeners hear of it once it is complete, and the flags are right. */
  function reverse(run: () => void): void {
    if (shared.savepoint) throw new Error("onwrite: undo(), redo() and cancel() cannot run inside a transaction.");
    modes.run("reversal", () =>
      batch(() => {
        try {
          untracked(run);
        } finally {
          updateFlags();
        }
      }),
    );
  }

  function begin(): EndGesture {
    const part = timeline.hold();
    let isRunning = true;
    function end(): void {
      if (!isRunning) return;
      isRunning = false;
      timeline.release(part);
      recorder.scheduleFlags();
    }
    function cancel(): void {
      if (!isRunning) return;
      reverse(() => {
        try {
          timeline.cancel(part);
        } finally {
          // If the changes cannot be taken back, they stay as a step.
          end();
        }
      });
    }
    return Object.assign(disposable(end), { cancel });
  }

  function step(run: () => unknown): unknown {
    checkArgument(typeof run === "function", "a function to run as a step", run);
    // In answer to a step that has ended, it joins that one.
    const end = modes.current === "step" && !timeline.isHeld ? undefined : begin();
    let result;
    try {
      // Inside `skip`, or in answer to an undo, it makes no step either.
      result = modes.run(modes.current ?? "step", run);
      // The caller gets a new promise, so that a rejection which it ignores is still reported as unhandled.
      return isThenable(result) ? Promise.resolve(result).finally(end ?? begin()) : result;
    } finally {
      if (!isThenable(result)) end?.();
    }
  }

  function skip<Result>(run: () => Result): Result {
    checkArgument(typeof run === "function", "a function to skip", run);
    // It would also skip whatever the user does meanwhile.
    if (isAsyncFunction(run))
      throw new TypeError("onwrite: skip() cannot be async. Await first, then make the changes in skip().");
    return modes.run("skip", run);
  }

  function clear(): void {
    recorder.clearTimer();
    timeline.clear();
    updateFlags();
  }

  function stop(): void {
    subscription.end();
  }

  function onEnd(): void {
    recorder.isStopped = true;
    closeJournal();
    clear();
  }

  openJournal();
  // The recorder gets the writes from the journal. This subscription only keeps the gate open and the tree planted.
  // `subscribe` would bring the options of `observe` into the bundle, and a history has none of them.
  const subscription = createSubscription(root, undefined, updateFlags, { ...otherOptions, deep: true });
  subscription.notify = () => {};
  subscription.addCleanup(onEnd);
  if (signal) subscription.addCleanup(onAbort(signal, stop));
  const { ignored, onJoin, isCompared } = recorder;
  subscription.addCleanup(ownForest().plant(root, undefined, subscription, undefined, { ignored, onJoin, isCompared }));
  if (signal?.aborted) stop();
  else start(subscription, root);
  return history;
}
