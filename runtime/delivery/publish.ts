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
import { descriptorOf, is, isArray } from "../state/values.ts";
import { batch, deliver } from "./queue.ts";

export const record = (
  type: Change["type"],
  target: unknown,
  key: unknown,
  value: unknown,
  oldValue: unknown,
  site: string | undefined,
): Change => ({ type, target, key, value, oldValue, site });

/** Whether a change of `key` reaches this watch. In a collection it may also move an index, `length` or `size`. */
export const hears = (watch: Watch | undefined, key: unknown, isCollection?: boolean): boolean =>
  !!watch && !!(watch.any || (isCollection && watch.dependents) || (watch.channels.size && watch.channels.has(key)));

export const isHeard = (target: object, key: unknown, isCollection?: boolean): boolean =>
  hears(watches.get(target), key, isCollection) || hears(bus, key, isCollection) || !!hub.forest?.nodes.has(target);

export const toAudience = (subscriptions: Subscription[]): Audience => ({
  subscriptions,
  calls: subscriptions.map(({ notify }) => notify),
});

export const address = (channel: Channel | undefined, change: Change, next: Job | undefined): Job | undefined =>
  channel ? { audience: (channel.audience ??= toAudience([...channel.members])), change, next } : next;

const addressKey = (watch: Watch | undefined, key: unknown, change: Change, next: Job | undefined) =>
  watch?.channels.size ? address(watch.channels.get(key), change, next) : next;

/** Everyone outside deep trees who hears this record. */
export function addressAll(watch: Watch | undefined, key: unknown, change: Change): Job | undefined {
  const jobs = address(bus.any, change, address(watch?.any, change, undefined));
  return change.type === "splice" ? jobs : addressKey(bus, key, change, addressKey(watch, key, change, jobs));
}

/** Each subscription with the record that it gets, in the order of subscription. */
export function inOrder(jobs: Job | undefined): { subscription: Subscription; change: Change }[] {
  const calls = [];
  for (; jobs; jobs = jobs.next) {
    for (const subscription of jobs.audience.subscriptions) calls.push({ subscription, change: jobs.change });
  }
  return calls.reverse().sort((a, b) => a.subscription.order - b.subscription.order);
}

/** What a splice did to one index, if anything. */
function indexChange({ target, key, value, oldValue, site }: Change, index: number): Change | undefined {
  const removed = oldValue as unknown[];
  const offset = index - (key as number);
  if (offset < 0) return undefined;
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
    for (const [key, channel] of watch.channels) {
      const moved = typeof key === "number" && indexChange(change, key);
      if (!moved) continue;
      jobs = address(channel, moved, jobs);
      if (watch !== bus) hub.forest?.follow(moved, true, undefined, true);
    }
  }
  const key = isArray(target) ? "length" : "size";
  return size === oldSize ? jobs : addressKey(watch, key, record("update", target, key, size, oldSize, site), jobs);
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
  if (jobs?.next) {
    const ordered = inOrder(jobs);
    batch(() => ordered.forEach((call) => deliver(toAudience([call.subscription]), call.change, -1)));
  } else if (jobs) deliver(jobs.audience, jobs.change, -1);
}

export function publishSplice(target: unknown[], start: number, added: unknown[], removed: unknown[], site?: string) {
  const { length } = target;
  publish(
    record("splice", target, start, added, removed, site),
    start,
    true,
    length,
    length - added.length + removed.length,
  );
}
