import { changesOfKey, predictAssigned, predictCall, predictWrite } from "../capture/predict.ts";
import type { Access } from "../capture/properties.ts";
import { plant, type Forest } from "../deep/forest.ts";
import { liveNode, pathTo } from "../deep/tree.ts";
import { addFollower, removeFollower } from "../delivery/followers.ts";
import { checkArgument, checkOptions, checkTarget, isKey, isOptions } from "../state/arguments.ts";
import { gateBits, openGate } from "../state/gate.ts";
import { soon } from "../state/host.ts";
import { hub, nextOrder, untracked, type Follower, type Guards, type Subscription } from "../state/hub.ts";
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
import { attempt, channelKey, hasEntries, is, isArray, isObject, toIndex, type Site } from "../state/values.ts";
import { onAbort } from "./abort.ts";
import { disposable } from "./listeners.ts";
import { keysOf } from "./observe.ts";
import { warnIfNothingIsCompiled } from "./warning.ts";
import { watchOf } from "./watch.ts";

/** Returning `false` refuses the change. */
type Check<Payload> = (change: Payload) => unknown;

export type GuardOptions = Pick<Options, "deep" | "signal">;

/** To a deep tree it is one more subscription, which does nothing. */
interface Guard extends Subscription {
  check: Check<Change> | undefined;
  keys: Set<unknown> | undefined;
  isDeep: boolean;
}

interface Registry extends Guards, Follower {
  byTarget: WeakMap<object, Set<Guard>>;
  count: number;
}

function ask({ check }: Guard, change: Change): void {
  const verdict = check && untracked(() => check(change));
  if (verdict instanceof Promise)
    throw new TypeError("onwrite: a guard's check returned a promise. It has to answer at once.");
  if (check && verdict !== false) return;
  const { key, site } = change;
  const name = isObject(key) ? "an entry" : `"${String(key)}"`;
  throw new TypeError(`onwrite: a guard refused the change of ${name}${site ? ` at ${site}` : ""}`);
}

function createRegistry(): Registry {
  const byTarget = new WeakMap<object, Set<Guard>>();
  /** What the running `Object.assign` may write: it is asked in advance, so that a refusal leaves no part done. */
  let approved: { target: object; values: Map<PropertyKey, unknown> } | undefined;

  /** `predict` is told whether it may run the target's getters. */
  function askAll(target: object, predict: (mayRead: boolean) => Change[]): void {
    const own = byTarget.get(target);
    let predicted: Change[] | undefined;
    const changes = () => (predicted ??= attempt(predict, !!own?.size) ?? []);
    const keyOf = ({ key }: Change) => channelKey(target, key);
    for (const guard of own ?? []) {
      const heard = guard.keys
        ? [...guard.keys].flatMap((key) => changesOfKey(target, changes(), key, keyOf))
        : changes();
      for (const change of heard) ask(guard, guard.isDeep ? { ...change, path: [change.key] } : change);
    }
    const first = (hub.trees as Forest | undefined)?.nodes.get(target);
    for (let node = liveNode(first); node; node = liveNode(node.next)) {
      for (const member of node.parent ? node.tree!.members : []) {
        if (!("check" in member)) continue;
        for (const change of changes()) ask(member as Guard, { ...change, path: pathTo(node, change.key) });
      }
    }
  }

  function checkWrite(target: object, key: unknown, site: Site, access: unknown, value: unknown): void {
    const values = approved?.target === target ? approved.values : undefined;
    if (values?.has(key as string) && is(values.get(key as string), value)) values.delete(key as string);
    else askAll(target, (mayRead) => predictWrite(target, toIndex(key), site, access as Access, value, mayRead));
  }

  function checkCall(name: string, receiver: object, args: unknown[], site: Site): void {
    if (name === "defineProperties") return;
    if (name !== "assign") return askAll(receiver, () => predictCall(name, receiver, args, site));
    const values = predictAssigned(args.slice(1));
    approved = undefined;
    values.forEach((value, key) => checkWrite(receiver, key, site, "set", value));
    approved = { target: receiver, values };
    soon(() => (approved = undefined));
  }

  const has = (target: object) => !!byTarget.get(target)?.size;
  const registry: Registry = {
    byTarget,
    count: 0,
    checkWrite,
    checkCall,
    has,
    follow: (_, __, jobs) => jobs,
    next: undefined,
  };
  addFollower(registry);
  return registry;
}

/** The target is not in scope here, so what lifts the guard does not keep it alive. */
function lifter(registry: Registry, guards: Set<Guard>, guard: Guard, cleanups: (() => void)[]) {
  return () => {
    if (!guards.delete(guard)) return;
    for (const cleanup of cleanups) cleanup();
    guard.check = undefined;
    if (--registry.count) return;
    removeFollower(registry);
    hub.guards = undefined;
  };
}

const ignore = () => {};

function addGuard(target: object, keyList: unknown[] | undefined, check: Guard["check"], options: GuardOptions) {
  const registry = (hub.guards ??= createRegistry()) as Registry;
  const keys = keyList && new Set(keyList.map(channelKey.bind(undefined, target)));
  const isDeep = !!options.deep;
  const guard: Guard = {
    order: nextOrder(),
    active: true,
    notify: ignore,
    onError: undefined,
    end: ignore,
    check,
    keys,
    isDeep,
  };
  const guards = registry.byTarget.get(target) ?? new Set();
  registry.byTarget.set(target, guards.add(guard));
  registry.count++;

  const closeGate = openGate(gateBits(isDeep ? undefined : keys), true);
  const { gates } = watchOf(target);
  gates.add(closeGate);
  const cleanups = [closeGate, gates.delete.bind(gates, closeGate)];
  if (isDeep) cleanups.push(plant(target, keys, guard));
  const lift = lifter(registry, guards, guard, cleanups);
  if (options.signal?.aborted) lift();
  else if (options.signal) cleanups.push(onAbort(options.signal, lift));
  warnIfNothingIsCompiled();
  return disposable(lift);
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
/** For `this`, or a type parameter, whose kind is not known. */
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
  const isEntry =
    hasEntries(target) &&
    first !== undefined &&
    (typeof second === "function" || (typeof first !== "function" && !isOptions(target, first)));
  const keys = isKey(first) || isArray(first) || isEntry ? keysOf(target, rest.shift()) : undefined;
  // An argument that is left out may also be given as `undefined`.
  const given = rest.filter((argument) => argument !== undefined);
  const check = typeof given[0] === "function" ? (given.shift() as Check<Change>) : undefined;
  const [options = {}] = given as GuardOptions[];
  checkArgument(typeof options === "object" && given.length < 2, "a function as check, or an options object", options);
  checkOptions(options);
  return addGuard(target, keys, check, options);
}
