// Calls listeners. If a listener's own write were delivered at once, later listeners would get it before the write that
// caused it. So while a listener runs, and during a `batch`, records wait in a queue.
import { checkArgument } from "../state/arguments.ts";
import { throwUncaught } from "../state/host.ts";
import type { Audience, Job, Subscription } from "../state/shared-types.ts";
import { shared as importedShared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";

// V8 folds a module's own constants into optimised code, but loads an import each time.
const shared = importedShared;

/** A round delivers the writes that listeners made in the round before. */
export const MAX_ROUNDS = 1000;
/** A loop that multiplies its writes would exhaust memory long before `MAX_ROUNDS`, so writes are counted too. */
const MAX_LISTENER_WRITES = 1_000_000;

/** The `order` of the job that runs the effects. It is above any listener's, so effects run after those of equal priority. */
// 2 ** 53, written out so that a bundler can drop it.
export const EFFECTS_ORDER = 0x20_0000_0000_0000;

/** Never equals `shared.version`. Pass it for an audience that may hold ended subscriptions. */
export const NO_VERSION = -1;

/** Hands an error to `onError`, or else to the host as uncaught. It never throws. */
export function handleError(onError: Subscription["onError"], error: unknown): void {
  try {
    if (!onError) throw error;
    onError(error);
  } catch (uncaught) {
    throwUncaught(uncaught);
  }
}

export const loopError = (sites: Iterable<string>, who = "listeners"): Error =>
  new RangeError(`onwrite: stopped ${who} that keep feeding each other, at ${[...sites].join(", ")}`);

export const siteOrKey = ({ site, key }: Change): string => site ?? (typeof key === "string" ? key : typeof key);

/**
 * A listener may end a later subscription, which must then be skipped. Testing `active` on each is slow. `version` is a
 * value of `shared.version` at which all were active, so the test is needed only once that has changed.
 */
function notifyAll({ subscriptions, calls }: Audience, change: Change, version: number): void {
  for (let index = 0, { length } = calls; index < length; index++) {
    if (shared.version !== version && !subscriptions[index]!.active) continue;
    try {
      const call = calls[index]!;
      call(change);
    } catch (error) {
      handleError(subscriptions[index]!.onError, error);
    }
  }
}

/** Delivers the queue, and what listeners add to it, until it is empty or they are found to loop. */
function drain(): void {
  let sites: Set<string> | undefined;
  for (let round = 0, listenerWrites = 0; shared.first; round++) {
    let job: Job | undefined = shared.first;
    shared.first = shared.last = undefined;
    for (; job; job = job.next) {
      // Only late writes are named: the early ones led into the loop and are no part of it.
      if (round > MAX_ROUNDS / 2 || listenerWrites > MAX_LISTENER_WRITES / 2)
        (sites ??= new Set()).add(siteOrKey(job.change));
      if (round >= MAX_ROUNDS || listenerWrites > MAX_LISTENER_WRITES) {
        shared.first = shared.last = undefined;
        handleError(job.audience.subscriptions.find((listener) => listener.onError)?.onError, loopError(sites!));
        // What `onError` wrote could start the loop again.
        shared.first = shared.last = undefined;
        return;
      }
      const tail = shared.last as Job | undefined;
      notifyAll(job.audience, job.change, NO_VERSION);
      // Counts the jobs that these listeners added. The first round is left out: a large `batch` is not a loop.
      if (round)
        for (let added = tail ? tail.next : (shared.first as Job | undefined); added; added = added.next)
          listenerWrites++;
    }
  }
}

/** `shared.held` counts the open batches, plus one while listeners run. */
export const areListenersRunning = (): boolean => shared.held > (shared.batches ?? 0);

/** Adds a job to the queue. Delivery must be held. */
export function append(audience: Audience, change: Change): Job {
  const job = { audience, change, next: undefined };
  if (shared.last) shared.last.next = job;
  else shared.first = job;
  return (shared.last = job);
}

/** Calls the audience now, or queues the record if a batch is open or a listener is running. */
export function deliver(audience: Audience, change: Change, version: number): void {
  if (shared.held) {
    shared.onQueue?.(change);
    return void append(audience, change);
  }
  shared.held = 1;
  try {
    notifyAll(audience, change, version);
    if (shared.first) drain();
  } finally {
    shared.held = 0;
  }
}

/**
 * Runs `run` and holds delivery until the outermost batch ends, also when it throws. Returns `run`'s result.
 * A batch is synchronous: writes after an `await` are outside it.
 */
export function batch<Result>(run: () => Result): Result {
  checkArgument(typeof run === "function", "a function to batch", run);
  shared.held++;
  shared.batches = (shared.batches ?? 0) + 1;
  try {
    return run();
  } finally {
    shared.batches--;
    try {
      if (shared.held === 1 && shared.first) drain();
    } finally {
      shared.held--;
    }
  }
}
