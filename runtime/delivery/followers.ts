// A follower learns of a change at the time of the write, before any listener: deep trees and computed values do.
import { ALL_BITS, openGate } from "../state/gate.ts";
import { audiencesChanged, bus, hub, type Channel, type Follower, type Subscription } from "../state/hub.ts";
import type { Change } from "../state/types.ts";
import { channelKey } from "../state/values.ts";
import { deliverAll, inTurn, tellFollowers, toAudience } from "./publish.ts";

export function addFollower(follower: Follower): void {
  follower.next = hub.follower;
  hub.follower = follower;
  audiencesChanged();
  relayForFirstRelease();
  // Each copy of `/internal` adds its mirror as it loads.
  hub.gateMirrors.push = function (this: unknown[], mirror) {
    this[this.length] = mirror;
    relayForFirstRelease();
    return this.length;
  };
}

export function removeFollower(follower: Follower): void {
  let before = hub.follower;
  while (before && before.next !== follower) before = before.next;
  if (before) before.next = follower.next;
  else hub.follower = follower.next;
}

/** Puts a subscription at the front of the audience of `on("*")`, but not among its members, which can be counted. */
function listenAhead(subscription: Subscription): void {
  const withIt = (channel: Channel | undefined): Channel => {
    const members = channel?.members ?? new Set();
    return { members, audience: toAudience([subscription, ...[...members].sort(inTurn)]) };
  };
  let any = withIt(bus.any);
  Object.defineProperty(bus, "any", { get: () => any, set: (channel: Channel | undefined) => (any = withIt(channel)) });
}

/**
 * A copy of the first release's `/internal` knows no followers. Once one has loaded, we listen to everything ahead of
 * all listeners, and to the queue, and pass on the records that no newer copy has.
 */
function relayForFirstRelease(): void {
  if (hub.relayed || !hub.follower || hub.gateMirrors.every((mirror) => mirror.knowsFollowers)) return;
  const relayed = (hub.relayed = new WeakSet());
  const relay = (change: Change) => {
    // A record with a path is a copy, and one of an array's `length` comes with its splice.
    if (relayed.has(change) || change.path || (change.key === "length" && Array.isArray(change.target))) return;
    relayed.add(change);
    deliverAll(tellFollowers(change, channelKey(change.target as object, change.key), undefined));
  };
  const subscription: Subscription = {
    order: -1,
    priority: Infinity,
    active: true,
    notify: relay,
    onError: undefined,
    end() {},
  };
  bus.members.add(subscription);
  listenAhead(subscription);
  const { onQueue } = hub;
  hub.onQueue = (change) => {
    onQueue?.(change);
    relay(change);
  };
  openGate(ALL_BITS, true);
}
