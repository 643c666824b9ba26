// `createHistory`: the object that the user holds, and when a step ends. The steps themselves are in timeline.ts.
import { writeAndReport } from "../capture/reflection.ts";
import { ownForest } from "../deep/forest.ts";
import { batch } from "../delivery/queue.ts";
import { checkArgument, checkDebounce, checkOptions, checkTarget } from "../state/arguments.ts";
import { inMicrotask } from "../state/host.ts";
import { ignoredKeys } from "../state/ignored-keys.ts";
import { shared, untracked } from "../state/shared.ts";
import type { Options } from "../state/types.ts";
import { onAbort } from "../subscriptions/abort.ts";
import { createSubscription, start } from "../subscriptions/subscription.ts";
import { markAnswers } from "./answers.ts";
import { closeJournal, openJournal } from "./journal.ts";
import { Timeline } from "./timeline.ts";

const DEFAULT_LIMIT = 100;

export interface HistoryOptions extends Pick<Options, "ignore" | "signal"> {
  /** How many steps are kept. 100 by default. */
  limit?: number | undefined;
  /** End a step once no change has come for this many milliseconds, instead of in a microtask. */
  debounce?: number | undefined;
}

export interface History {
  /** Takes back the last step, if there is one. If that cannot be done, it throws and changes nothing. */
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

/** Records the changes below `root` in steps, for undo and redo. A step is all changes of one microtask. */
export function createHistory(root: object, options: HistoryOptions = {}): History {
  checkTarget(root);
  checkOptions(options);
  const { limit = DEFAULT_LIMIT, debounce, signal } = options;
  checkArgument(typeof limit === "number" && limit >= 1, "a number, 1 or more, as limit", limit);
  checkDebounce(debounce);

  const history = {
    undo: () => travel("undos", "redos"),
    redo: () => travel("redos", "undos"),
    clear,
    stop,
    canUndo: false,
    canRedo: false,
  };
  const ignored = ignoredKeys(options);
  const timeline = new Timeline(history, ignored, limit, scheduleClose);
  let isScheduled = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function close(): void {
    isScheduled = false;
    timeline.closeStep();
  }

  function scheduleClose(): void {
    if (debounce !== undefined) {
      if (timer !== undefined) clearTimeout(timer);
      timer = setTimeout(close, debounce);
    } else if (!isScheduled) inMicrotask(close);
    isScheduled = true;
  }

  function setFlag(key: "canUndo" | "canRedo", value: boolean): void {
    if (history[key] !== value)
      writeAndReport(history, key, undefined, "set", value, () => void (history[key] = value));
  }

  /** Called only while delivery is held, so that a listener of `canUndo` never sees an outdated `canRedo`. */
  function updateFlags(): void {
    setFlag("canUndo", timeline.isOpen || timeline.undos.length > 0);
    setFlag("canRedo", !timeline.isOpen && timeline.redos.length > 0);
  }

  function travel(from: "undos" | "redos", to: "undos" | "redos"): void {
    if (shared.savepoint) throw new Error("onwrite: undo() and redo() cannot run inside a transaction.");
    timeline.closeStep();
    if (!timeline[from].length) return;
    const { answers } = timeline;
    // To stop a loop, the runtime drops its queue, and the markers with it.
    inMicrotask(() => (answers.size = answers.active = 0));
    batch(() => {
      const endAnswers = markAnswers(answers);
      untracked(() => timeline.travel(timeline[from], timeline[to]));
      updateFlags();
      endAnswers();
    });
  }

  function clear(): void {
    if (timer !== undefined) clearTimeout(timer);
    timeline.clear();
    batch(updateFlags);
  }

  function stop(): void {
    subscription.end();
  }

  function onEnd(): void {
    timeline.isStopped = true;
    closeJournal();
    clear();
  }

  openJournal();
  // `subscribe` would bring the options of `observe` into the bundle, and a history has none of them.
  const subscription = createSubscription(root, undefined, updateFlags, { ...options, deep: true, priority: Infinity });
  subscription.notify = updateFlags;
  subscription.addCleanup(onEnd);
  if (signal) subscription.addCleanup(onAbort(signal, stop));
  subscription.addCleanup(
    ownForest().plant(root, undefined, subscription, undefined, { ignored, onJoin: timeline.onJoin }),
  );
  if (signal?.aborted) stop();
  else start(subscription, root);
  return history;
}
