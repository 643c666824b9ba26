// `guard` asks a check before a write is made, and throws if the check refuses. There is no record yet at that time, so
// capture/predict.ts works out the records that the write would cause.
import { changesOfKey, predictAssigned, predictCall, predictWrite } from "../capture/predict.ts";
import type { Access } from "../capture/properties.ts";
import { plainDescriptor } from "../capture/reflection.ts";
import { sharedForest, type Forest } from "../deep/forest.ts";
import { liveNode, pathTo } from "../deep/tree.ts";
import { addFollower, removeFollower } from "../delivery/followers.ts";
import { checkArgument, checkOptions, checkTarget, isKey, isOptions, keysOf } from "../state/arguments.ts";
import { gateBits, openGate } from "../state/gate.ts";
import { inMicrotask } from "../state/host.ts";
import { ignoredKeys, isIgnored, type IgnoredKeys } from "../state/ignored-keys.ts";
import type { Follower, Guards, Subscription } from "../state/shared-types.ts";
import { internalSubscription, nextOrder, shared, untracked } from "../state/shared.ts";
import type {
  AnyChange,
  Change,
  DeepChange,
  KeyChange,
  KeyOf,
  Options,
  SomeKeys,
  Unsubscribe,
} from "../state/types.ts";
import {
  attempt,
  channelKey,
  hasEntries,
  is,
  isArray,
  isObject,
  toIndex,
  type MaybeDescriptor,
  type Site,
} from "../state/values.ts";
import { onAbort } from "./abort.ts";
import { disposable } from "./listeners.ts";
import { registryOf } from "./registry.ts";
import { warnAboutMistakes, warnIfNothingIsCompiled, warnOnce } from "./warning.ts";

/** Only `false` refuses the change. So a check that may give `null` or `0` is a type error. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type
type Check<Payload> = (change: Payload) => boolean | void;

export type GuardOptions = Pick<Options, "deep" | "ignore" | "signal">;

/**
 * A deep guard needs a tree, and trees belong to subscriptions. So a guard is a subscription whose `notify` does
 * nothing.
 */
interface Guard extends Subscription {
  check: Check<Change> | undefined;
  keys: Set<unknown> | undefined;
  isDeep: boolean;
}

/**
 * It is a follower only so that writes to guarded objects leave the fast path, which asks no guard.
 * Other copies of the runtime add their guards to it, so its fields and those of `Guard` keep their names.
 */
interface AllGuards extends Guards, Follower {
  byTarget: WeakMap<object, Set<Guard>>;
  count: number;
}

function ask({ check }: Guard, change: Change): void {
  const verdict: unknown = check && untracked(() => check(change));
  if (verdict instanceof Promise) {
    verdict.catch(() => {});
    throw new TypeError("onwrite: a guard's check returned a promise. It has to answer at once.");
  }
  if (!verdict && verdict !== false && verdict !== undefined)
    warnOnce("a guard's check returned a falsy value, such as null, and the change passed. Only false refuses one.");
  if (check && verdict !== false) return;
  const { key, site } = change;
  const name = isObject(key) ? "an entry" : `"${String(key)}"`;
  throw new TypeError(`onwrite: a guard refused the change of ${name}${site ? ` at ${site}` : ""}`);
}

function createAllGuards(): AllGuards {
  const byTarget = new WeakMap<object, Set<Guard>>();
  /**
   * A refusal must not leave `Object.assign` or `Object.defineProperties` half done, so the guards are asked about all
   * their writes first. This holds the writes that they allowed, so that they are not asked again when each write is made.
   */
  let approved: { target: object; values: Map<PropertyKey, unknown> } | undefined;

  /** `predict` is told whether it may run the target's getters. */
  function askAll(target: object, predict: (mayRead: boolean) => Change[]): void {
    const own = byTarget.get(target);
    let predicted: Change[] | undefined;
    const changes = () => (predicted ??= attempt(predict, !!own?.size) ?? []);
    for (const guard of own ?? []) {
      const heard = guard.keys ? [...guard.keys].flatMap((key) => changesOfKey(target, changes(), key)) : changes();
      for (const change of heard) ask(guard, guard.isDeep ? { ...change, path: [change.key] } : change);
    }
    const first = (shared.trees as Forest | undefined)?.nodes.get(target);
    for (let node = liveNode(first); node; node = liveNode(node.next)) {
      for (const member of node.parent ? node.tree!.members : []) {
        if (!("check" in member)) continue;
        for (const change of changes()) ask(member as Guard, { ...change, path: pathTo(node, change.key) });
      }
    }
  }

  function checkWrite(target: object, key: unknown, site: Site, access: unknown, value: unknown): void {
    const values = approved?.target === target ? approved.values : undefined;
    const stored = access === "own" ? (value as MaybeDescriptor)?.value : value;
    if (values?.has(key as string) && is(values.get(key as string), stored)) values.delete(key as string);
    else askAll(target, (mayRead) => predictWrite(target, toIndex(key), site, access as Access, value, mayRead));
  }

  function checkCall(name: string, receiver: object, args: unknown[], site: Site): void {
    const isDefinition = name === "defineProperties";
    if (name !== "assign" && !isDefinition) return askAll(receiver, () => predictCall(name, receiver, args, site));
    const values = predictAssigned(args.slice(1, isDefinition ? 2 : undefined));
    approved = undefined;
    values.forEach((value, key) => {
      if (!isDefinition) return checkWrite(receiver, key, site, "set", value);
      const descriptor = plainDescriptor(value);
      checkWrite(receiver, key, site, "own", descriptor);
      values.set(key, descriptor.value);
    });
    approved = { target: receiver, values };
    inMicrotask(() => (approved = undefined));
  }

  const has = (target: object) => !!byTarget.get(target)?.size;
  const follow: Follower["follow"] = (_change, _key, jobs) => jobs;
  const allGuards: AllGuards = { byTarget, count: 0, checkWrite, checkCall, has, follow, next: undefined };
  addFollower(allGuards);
  return allGuards;
}

/**
 * A closure keeps its scope alive. This one is made where the target is not in scope, so the target can be collected.
 */
function createRemover(allGuards: AllGuards, guards: Set<Guard>, guard: Guard, cleanups: (() => void)[]) {
  return () => {
    if (!guards.delete(guard)) return;
    for (const cleanup of cleanups) cleanup();
    guard.check = undefined;
    if (--allGuards.count) return;
    removeFollower(allGuards);
    shared.guards = undefined;
  };
}

const skippingIgnored =
  (ignored: IgnoredKeys, check: Guard["check"]): Guard["check"] =>
  (change) =>
    isIgnored(ignored, change.target, change.key) || (!!check && check(change));

function addGuard(target: object, keyList: unknown[] | undefined, check: Guard["check"], options: GuardOptions) {
  const ignored = ignoredKeys(options);
  warnAboutMistakes(target, keyList, options);
  const allGuards = (shared.guards ??= createAllGuards()) as AllGuards;
  const keys = keyList && new Set(keyList.map(channelKey.bind(undefined, target)));
  const isDeep = !!options.deep;
  const guard: Guard = {
    ...internalSubscription(nextOrder()),
    check: ignored ? skippingIgnored(ignored, check) : check,
    keys,
    isDeep,
  };
  const guards = allGuards.byTarget.get(target) ?? new Set();
  allGuards.byTarget.set(target, guards.add(guard));
  allGuards.count++;

  const closeGate = openGate(gateBits(isDeep ? undefined : keys), true);
  const { gates } = registryOf(target);
  gates.add(closeGate);
  const cleanups = [closeGate, gates.delete.bind(gates, closeGate)];
  if (isDeep) cleanups.push(sharedForest().plant(target, keys, guard, undefined, { ignored }));
  const remove = createRemover(allGuards, guards, guard, cleanups);
  if (options.signal?.aborted) remove();
  else if (options.signal) cleanups.push(onAbort(options.signal, remove));
  warnIfNothingIsCompiled();
  return disposable(remove);
}

/** Asks `check` before each change of `target` or below it. */
export function guard(
  target: object,
  check: Check<DeepChange> | undefined,
  options: GuardOptions & { deep: true },
): Unsubscribe;
/**
 * Asks `check` before each change of `target`. If it returns `false`, or there is no `check`, the writing line throws a
 * `TypeError` and nothing changes. Returns the function that lifts the guard.
 */
export function guard<T extends object>(target: T, check?: Check<AnyChange<T>>, options?: GuardOptions): Unsubscribe;
/** Refuses each change of `target`. */
export function guard(target: object, options: GuardOptions): Unsubscribe;
/** Asks `check` before each change of these keys or below them. */
export function guard<T extends object>(
  target: T,
  key: SomeKeys<T>,
  check: Check<DeepChange> | undefined,
  options: GuardOptions & { deep: true },
): Unsubscribe;
/** Asks `check` before each change of these keys. */
export function guard<T extends object, const K extends KeyOf<T>>(
  target: T,
  key: K | readonly K[],
  check?: Check<KeyChange<T, K>>,
  options?: GuardOptions,
): Unsubscribe;
/** For a target typed as `this` or a type parameter, where TypeScript cannot resolve `KeyOf<T>`. */
export function guard<T extends object, const K extends keyof T>(
  target: T,
  key: K | readonly K[],
  check?: Check<Change<T, K, T[K]>>,
  options?: GuardOptions,
): Unsubscribe;
/** Refuses each change of these keys. */
export function guard<T extends object>(target: T, key: SomeKeys<T>, options: GuardOptions): Unsubscribe;
export function guard(target: object, ...rest: unknown[]): Unsubscribe {
  checkTarget(target);
  const [first, second] = rest;
  // Any value can be a key of a map or set, even a function. It is one here unless it is the check or the options.
  const isEntryKey =
    hasEntries(target) &&
    first !== undefined &&
    (typeof second === "function" || (typeof first !== "function" && !isOptions(target, first)));
  const keys = isKey(first) || isArray(first) || isEntryKey ? keysOf(target, rest.shift()) : undefined;
  // An argument that is left out may also be given as `undefined`.
  const given = rest.filter((argument) => argument !== undefined);
  const check = typeof given[0] === "function" ? (given.shift() as Check<Change>) : undefined;
  const [options = {}] = given as GuardOptions[];
  checkArgument(typeof options === "object" && given.length < 2, "a function as check, or an options object", options);
  checkOptions(options);
  return addGuard(target, keys, check, options);
}
