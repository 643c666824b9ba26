// Finds who hears a change record, and hands it to the queue.
import type { Job, Registry } from "../state/shared-types.ts";
import { globalRegistry, registries, shared } from "../state/shared.ts";
import type { Change } from "../state/types.ts";
import { descriptorOf, is, isArray, type MaybeDescriptor, type Site } from "../state/values.ts";
import { addJob, orderedCalls, toAudience } from "./audience.ts";
import { isInFirstReleaseTree, tellFirstRelease, tellFirstReleaseOfIndex } from "./first-release.ts";
import { batch, deliver, NO_VERSION } from "./queue.ts";

export const record = (
  type: Change["type"],
  target: unknown,
  key: unknown,
  value: unknown,
  oldValue: unknown,
  site: Site,
): Change => ({ type, target, key, value, oldValue, site });

/** By how many items, entries or properties a change makes its target larger. */
export function growthOf({ type, value, oldValue }: Change): number {
  if (type === "splice") return (value as unknown[]).length - (oldValue as unknown[]).length;
  return type === "add" ? 1 : type === "delete" ? -1 : 0;
}

/**
 * Whether this one registry has a subscription for a change of `key`. With `isCollection`, any subscription to an
 * index, `length` or `size` counts, since a change of one item can change those too.
 */
export const hears = (registry: Registry | undefined, key: unknown, isCollection?: boolean): boolean =>
  !!registry &&
  !!(registry.any || (isCollection && registry.dependents) || (registry.channels.size && registry.channels.has(key)));

/** Whether a follower needs this object's records. */
export function isFollowed(target: object): boolean {
  for (let follower = shared.follower; follower; follower = follower.next) if (follower.has(target)) return true;
  return isInFirstReleaseTree(target);
}

export function tellFollowersBefore(target: object, key: unknown, access: unknown): void {
  for (let follower = shared.follower; follower; follower = follower.next) follower.beforeWrite?.(target, key, access);
}

/** Whether anybody needs the record: the object's own subscriptions, those of `on`, or a follower. */
export const isHeard = (target: object, key: unknown, isCollection?: boolean): boolean =>
  hears(registries.get(target), key, isCollection) || hears(globalRegistry, key, isCollection) || isFollowed(target);

const addJobForKey = (registry: Registry | undefined, key: unknown, change: Change, next: Job | undefined) =>
  registry?.channels.size ? addJob(registry.channels.get(key), change, next) : next;

/** The jobs for the target's own subscriptions and those of `on`. Deep trees add theirs as followers. */
export function directJobs(registry: Registry | undefined, key: unknown, change: Change): Job | undefined {
  const jobs = addJob(globalRegistry.any, change, addJob(registry?.any, change, undefined));
  if (change.type === "splice") return jobs;
  return addJobForKey(globalRegistry, key, change, addJobForKey(registry, key, change, jobs));
}

/** Compares two items by their descriptors, so that a hole differs from `undefined`. */
export const isSameItem = (a: MaybeDescriptor, b: MaybeDescriptor): boolean => !a === !b && is(a?.value, b?.value);

/** The record for an item that a splice takes from `before` to `after`. Nothing if it stays the same. */
export function itemChange({ target, site }: Change, index: number, before: MaybeDescriptor, after: MaybeDescriptor) {
  if (isSameItem(before, after)) return undefined;
  return record(after ? (before ? "update" : "add") : "delete", target, index, after?.value, before?.value, site);
}

/** What a splice that has just been made did to one index, if anything. */
export function indexChange(splice: Change, index: number): Change | undefined {
  const { target, key, value, oldValue } = splice as Change<unknown, number, unknown[]>;
  const offset = index - key;
  // A splice through a Proxy has no key.
  if (!(offset >= 0)) return undefined;
  const oldIndex = index - oldValue.length + value.length;
  const before = offset < oldValue.length ? descriptorOf(oldValue, offset) : descriptorOf(target, oldIndex);
  return itemChange(splice, index, before, descriptorOf(target, index));
}

/**
 * `list.shift()` gives one splice record. A listener of `list[0]` or of `length` needs a record of its own key instead,
 * and so does a listener of a map's `size`. This adds the jobs for those.
 */
function addIndexAndSizeJobs(registry: Registry, change: Change, size: number, oldSize: number, jobs: Job | undefined) {
  const { target, site } = change;
  if (change.type === "splice") {
    for (const [key, channel] of registry.channels.entries()) {
      const moved = typeof key === "number" && indexChange(change, key);
      if (!moved) continue;
      jobs = addJob(channel, moved, jobs);
      if (registry !== globalRegistry) tellFirstReleaseOfIndex(moved);
    }
  }
  const key = isArray(target) ? "length" : "size";
  if (size === oldSize) return jobs;
  return addJobForKey(registry, key, record("update", target, key, size, oldSize, site), jobs);
}

export function deliverAll(jobs: Job | undefined): void {
  if (jobs?.next) {
    const ordered = orderedCalls(jobs);
    batch(() => ordered.forEach((call) => deliver(toAudience([call.subscription]), call.change, NO_VERSION)));
  } else if (jobs) deliver(jobs.audience, jobs.change, NO_VERSION);
}

/** Tells each follower, and adds the jobs that they have. */
export function tellFollowers(change: Change, key: unknown, jobs: Job | undefined): Job | undefined {
  for (let follower = shared.follower; follower; follower = follower.next) jobs = follower.follow(change, key, jobs);
  return jobs;
}

/**
 * Sends a completed change to everyone who hears it.
 * `key` is its channel key. `holdsValue` says whether a deep walk would reach the value; only first-release.ts asks.
 * `size` and `oldSize` are the `length` or `size` of a collection.
 */
export function publish(change: Change, key: unknown, holdsValue: boolean, size = 0, oldSize = 0): void {
  const registry = registries.get(change.target as object);
  let jobs = directJobs(registry, key, change);
  if (size !== oldSize || change.type === "splice") {
    if (registry?.dependents) jobs = addIndexAndSizeJobs(registry, change, size, oldSize, jobs);
    if (globalRegistry.dependents) jobs = addIndexAndSizeJobs(globalRegistry, change, size, oldSize, jobs);
  }
  jobs = tellFirstRelease(change, holdsValue, jobs);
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
