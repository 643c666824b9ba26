// Everything here serves only a program that also holds a copy of the first release, 876368f. That copy has no
// followers: it keeps its deep trees in `shared.forest`, and tells only those of a write. So records have to be passed
// both ways, from our writes to its trees, and from its writes to our followers.
import { ALL_BITS, openGate } from "../state/gate.ts";
import type { Channel, Job, Subscription } from "../state/shared-types.ts";
import { globalRegistry, internalSubscription, shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { byDeliveryOrder, toAudience } from "./audience.ts";

interface OldForest {
  nodes: WeakMap<object, unknown>;
  follow(change: Change, holdsValue: boolean, jobs: Job | undefined, isDerived?: boolean): Job | undefined;
}

const state = shared as typeof shared & { forest?: OldForest };

export const isInFirstReleaseTree = (target: object): boolean => !!state.forest?.nodes.has(target);

/** Gives the first release's trees a record from this copy. Returns `jobs`, with the jobs of those trees in front. */
export function tellFirstRelease(change: Change, holdsValue: boolean, jobs: Job | undefined): Job | undefined {
  if (state.forest) jobs = state.forest.follow(change, holdsValue, jobs);
  state.relayed?.add(change);
  return jobs;
}

/** A first-release tree below one index of an array also needs the record of what a splice did to that index. */
export function tellFirstReleaseOfIndex(change: Change): void {
  state.forest?.follow(change, true, undefined, true);
}

/**
 * Puts a subscription first in the audience of `on("*")`. It is left out of that channel's `members`, so that
 * `listenerCount` does not count it and `off` cannot end it.
 */
function listenFirst(subscription: Subscription): void {
  const withIt = (channel: Channel | undefined): Channel => {
    const members = channel?.members ?? new Set();
    return { members, audience: toAudience([subscription, ...[...members].sort(byDeliveryOrder)]) };
  };
  let any = withIt(globalRegistry.any);
  Object.defineProperty(globalRegistry, "any", {
    get: () => any,
    set: (channel: Channel | undefined) => (any = withIt(channel)),
  });
}

/**
 * The first release tells no follower of its writes, but does deliver them to `on("*")`. So this listens there, ahead
 * of all listeners, and passes on each record that the followers have not had.
 */
function startRelay(passOn: (change: Change) => void): void {
  if (shared.relayed || !shared.follower || shared.gateMirrors.every((setGate) => setGate.knowsFollowers)) return;
  const relayed = (shared.relayed = new WeakSet());
  const notify = (change: Change) => {
    // A record with a path is a copy for a deep listener, and one of an array's `length` repeats a splice.
    if (relayed.has(change) || change.path || (change.key === "length" && Array.isArray(change.target))) return;
    relayed.add(change);
    passOn(change);
  };
  const subscription = { ...internalSubscription(-1, notify), priority: Infinity };
  globalRegistry.members.add(subscription);
  listenFirst(subscription);
  const { onQueue } = shared;
  shared.onQueue = (change) => {
    onQueue?.(change);
    notify(change);
  };
  openGate(ALL_BITS, true);
}

/** Calls `passOn` with the records that the first release's `/internal` makes, whether it has loaded or loads later. */
export function relayFromFirstRelease(passOn: (change: Change) => void): void {
  startRelay(passOn);
  // The only sign that a copy of `/internal` has loaded is its push to this list.
  shared.gateMirrors.push = function (this: unknown[], setGate) {
    this[this.length] = setGate;
    startRelay(passOn);
    return this.length;
  };
}
