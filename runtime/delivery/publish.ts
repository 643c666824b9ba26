import {
  bus,
  hub,
  watches,
  type Audience,
  type Channel,
  type Job,
  type Subscription,
  type Watch,
} from "../state/hub.ts";
import type { Change } from "../state/types.ts";
import { descriptorOf, is, isArray, type Site } from "../state/values.ts";
import { batch, deliver } from "./queue.ts";

export const record = (
  type: Change["type"],
  target: unknown,
  key: unknown,
  value: unknown,
  oldValue: unknown,
  site: Site,
): Change => ({ type, target, key, value, oldValue, site });

/** Whether a change of `key` reaches this watch. In a collection it may also move an index, `length` or `size`. */
export const hears = (watch: Watch | undefined, key: unknown, isCollection?: boolean): boolean =>
  !!watch && !!(watch.any || (isCollection && watch.dependents) || (watch.channels.size && watch.channels.has(key)));

/** Whether anything has to know of this object's changes at the time of the write. */
export function isFollowed(target: object): boolean {
  for (let follower = hub.follower; follower; follower = follower.next) if (follower.has(target)) return true;
  return !!hub.forest?.nodes.has(target);
}

export const isHeard = (target: object, key: unknown, isCollection?: boolean): boolean =>
  hears(watches.get(target), key, isCollection) || hears(bus, key, isCollection) || isFollowed(target);

export const inTurn = (a: Subscription, b: Subscription) => (b.priority ?? 0) - (a.priority ?? 0) || a.order - b.order;

export const toAudience = (subscriptions: Subscription[]): Audience => ({
  subscriptions,
  calls: subscriptions.map(({ notify }) => notify),
});

export function address(channel: Channel | undefined, change: Change, next: Job | undefined): Job | undefined {
  if (!channel) return next;
  channel.audience ??= toAudience([...channel.members].sort(inTurn));
  return { audience: channel.audience, change, next };
}

const addressKey = (watch: Watch | undefined, key: unknown, change: Change, next: Job | undefined) =>
  watch?.channels.size ? address(watch.channels.get(key), change, next) : next;

/** Everyone outside deep trees who hears this record. */
export function addressAll(watch: Watch | undefined, key: unknown, change: Change): Job | undefined {
  const jobs = address(bus.any, change, address(watch?.any, change, undefined));
  return change.type === "splice" ? jobs : addressKey(bus, key, change, addressKey(watch, key, change, jobs));
}

/** Each subscription with the record that it gets, in the order of delivery. */
export function inOrder(jobs: Job | undefined): { subscription: Subscription; change: Change }[] {
  // No `push`, which would run a setter that the program has put on `Array.prototype`.
  let calls: { subscription: Subscription; change: Change }[] = [];
  for (; jobs; jobs = jobs.next) {
    const { audience, change } = jobs;
    calls = calls.concat(audience.subscriptions.map((subscription) => ({ subscription, change })));
  }
  return calls.reverse().sort((a, b) => inTurn(a.subscription, b.subscription));
}

/** What a splice that has just been made did to one index, if anything. */
export function indexChange({ target, key, value, oldValue, site }: Change, index: number): Change | undefined {
  const removed = oldValue as unknown[];
  const offset = index - (key as number);
  // A splice through a Proxy has no key.
  if (!(offset >= 0)) return undefined;
  const before =
    offset < removed.length
      ? descriptorOf(removed, offset)
      : descriptorOf(target, index - removed.length + (value as unknown[]).length);
  const after = descriptorOf(target, index);
  return !before === !after && is(before?.value, after?.value)
    ? undefined
    : record(after ? (before ? "update" : "add") : "delete", target, index, after?.value, before?.value, site);
}

/** Adds the records that only keyed listeners get: a moved index, `length` and `size`. */
function addDependents(watch: Watch | undefined, change: Change, size: number, oldSize: number, jobs: Job | undefined) {
  if (!watch?.dependents) return jobs;
  const { target, site } = change;
  if (change.type === "splice") {
    for (const [key, channel] of watch.channels.entries()) {
      const moved = typeof key === "number" && indexChange(change, key);
      if (!moved) continue;
      jobs = address(channel, moved, jobs);
      if (watch !== bus) hub.forest?.follow(moved, true, undefined, true);
    }
  }
  const key = isArray(target) ? "length" : "size";
  return size === oldSize ? jobs : addressKey(watch, key, record("update", target, key, size, oldSize, site), jobs);
}

export function deliverAll(jobs: Job | undefined): void {
  if (jobs?.next) {
    const ordered = inOrder(jobs);
    batch(() => ordered.forEach((call) => deliver(toAudience([call.subscription]), call.change, -1)));
  } else if (jobs) deliver(jobs.audience, jobs.change, -1);
}

/** Tells each follower, and adds the jobs that they have. */
export function tellFollowers(change: Change, key: unknown, jobs: Job | undefined): Job | undefined {
  for (let follower = hub.follower; follower; follower = follower.next) jobs = follower.follow(change, key, jobs);
  return jobs;
}

/**
 * Sends a completed change to everyone who hears it.
 * `key` is what keyed subscriptions are filed under. `holdsValue` says whether a deep walk would reach the value.
 */
export function publish(change: Change, key: unknown, holdsValue: boolean, size = 0, oldSize = 0): void {
  const watch = watches.get(change.target as object);
  let jobs = addressAll(watch, key, change);
  if (size !== oldSize || change.type === "splice") {
    jobs = addDependents(bus, change, size, oldSize, addDependents(watch, change, size, oldSize, jobs));
  }
  if (hub.forest) jobs = hub.forest.follow(change, holdsValue, jobs);
  hub.relayed?.add(change);
  deliverAll(tellFollowers(change, key, jobs));
}

/** `length` is the array's, after the splice. */
export function publishSplice(
  target: object,
  length: number,
  start: number,
  added: unknown[],
  removed: unknown[],
  site: Site,
) {
  const change = record("splice", target, start, added, removed, site);
  publish(change, start, true, length, length - added.length + removed.length);
}
