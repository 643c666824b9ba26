import { checkArgument } from "../state/arguments.ts";
import { throwUncaught } from "../state/host.ts";
import { hub as sharedHub, type Audience, type Job, type Subscription } from "../state/hub.ts";
import type { Change } from "../state/types.ts";

// A constant of this module, which V8 can fold.
const hub = sharedHub;

/** A round delivers the writes that listeners made in the round before. */
export const MAX_ROUNDS = 1000;
/** A loop that multiplies its writes would exhaust memory long before `MAX_ROUNDS`. */
const MAX_FEEDBACK = 1_000_000;

/** Hands an error to `onError`, or else to the host as uncaught. It never throws. */
export function fail(onError: Subscription["onError"], error: unknown): void {
  try {
    if (!onError) throw error;
    onError(error);
  } catch (uncaught) {
    throwUncaught(uncaught);
  }
}

export const loopError = (sites: Iterable<string>, who = "listeners"): Error =>
  new RangeError(`onwrite: stopped ${who} that keep feeding each other, at ${[...sites].join(", ")}`);

export const placeOf = ({ site, key }: Change): string => site ?? (typeof key === "string" ? key : typeof key);

/** `version` is the hub's at a time when all of the audience was active. While it stands, nobody has left. */
function notifyAll({ subscriptions, calls }: Audience, change: Change, version: number): void {
  for (let index = 0, { length } = calls; index < length; index++) {
    if (hub.version !== version && !subscriptions[index]!.active) continue;
    try {
      const call = calls[index]!;
      call(change);
    } catch (error) {
      fail(subscriptions[index]!.onError, error);
    }
  }
}

function drain(): void {
  let sites: Set<string> | undefined;
  for (let round = 0, feedback = 0; hub.first; round++) {
    let job: Job | undefined = hub.first;
    hub.first = hub.last = undefined;
    for (; job; job = job.next) {
      // Only late writes are named: the early ones led into the loop and are no part of it.
      if (round > MAX_ROUNDS / 2 || feedback > MAX_FEEDBACK / 2) (sites ??= new Set()).add(placeOf(job.change));
      if (round >= MAX_ROUNDS || feedback > MAX_FEEDBACK) {
        hub.first = hub.last = undefined;
        fail(job.audience.subscriptions.find((listener) => listener.onError)?.onError, loopError(sites!));
        // What `onError` wrote could start the loop again.
        hub.first = hub.last = undefined;
        return;
      }
      const tail = hub.last as Job | undefined;
      notifyAll(job.audience, job.change, -1);
      if (round)
        for (let added = tail ? tail.next : (hub.first as Job | undefined); added; added = added.next) feedback++;
    }
  }
}

let openBatches = 0;

export const areListenersRunning = (): boolean => hub.held > openBatches;

function enqueue(audience: Audience, change: Change): void {
  const job = { audience, change, next: undefined };
  hub.onQueue?.(change);
  if (hub.last) hub.last.next = job;
  else hub.first = job;
  hub.last = job;
}

export function deliver(audience: Audience, change: Change, version: number): void {
  if (hub.held) return enqueue(audience, change);
  hub.held = 1;
  try {
    notifyAll(audience, change, version);
    if (hub.first) drain();
  } finally {
    hub.held = 0;
  }
}

/**
 * Runs `run` and holds delivery until the outermost batch ends, also when it throws. Returns `run`'s result.
 * A batch is synchronous: writes after an `await` are outside it.
 */
export function batch<Result>(run: () => Result): Result {
  checkArgument(typeof run === "function", "a function to batch", run);
  hub.held++;
  openBatches++;
  try {
    return run();
  } finally {
    openBatches--;
    try {
      if (hub.held === 1 && hub.first) drain();
    } finally {
      hub.held--;
    }
  }
}
