// What compiled code imports. Published libraries contain calls to these, so their meaning can never change.
//
// In an import cycle, compiled code can run before this module has. Hence `var` and function declarations:
// `listening` is then undefined, so every write is made as if nobody listened.
//
// While coverage is on, compiled code calls `toKey`, `before` and `emit` without testing the gate. So `toKey` and
// `before` test `listening` themselves, before they touch any import: in a cycle, the imports are not initialised yet.
import { reportingCaller, type Caller } from "./capture/calls.ts";
import { afterStore, beforeStore, type Write } from "./capture/fast-path.ts";
import type { Access, PrivateAccess } from "./capture/properties.ts";
import { convertKey } from "./capture/reflection.ts";
import { ALL_BITS, hearsOnlyNames } from "./state/gate.ts";
import { registerPrivateFields } from "./state/private-fields.ts";
import type { ReadKind } from "./state/read-kinds.ts";
import { shared } from "./state/shared.ts";

export { observeKey } from "./subscriptions/observe-key.ts";

/**
 * The gate: a bit for each group of keys that somebody listens to, and zero while nobody listens.
 *
 * Its sign is one more flag. `list[i] = v` and `list.push(v)` have no fixed key, so any subscription would send them to
 * the runtime. While only named properties such as `cart.total` are observed, the gate is negative, and they skip it.
 */
// eslint-disable-next-line no-var
export var listening = 0;

function setGate(gate: number): void {
  // Subtracting 2 ** 16 makes it negative, and leaves its low 16 bits as they are.
  listening = gate && hearsOnlyNames() ? gate - (ALL_BITS + 1) : gate;
}

setGate(shared.gate);
// Keeps `listening` equal to the shared gate. `knowsFollowers` tells delivery/first-release.ts that this copy is newer.
shared.gateMirrors.push(Object.assign(setGate, { knowsFollowers: true as const }));
// Only compiled code imports this file, so the warning that nothing is compiled is not needed.
shared.hasSource = true;

/** For `o[key] = v`, where `key` may be an object. While nobody listens, the store converts the key itself. */
export function toKey(target: unknown, key: unknown): unknown {
  return listening ? convertKey(target, key) : key;
}

/**
 * Called just before a store. `value` is what will be stored; the first release gave it only for a `length`.
 * `write` comes with a private field, so that an undo can put its value back. The first two releases give none.
 */
export function before(
  target: object,
  key: unknown,
  site: string | undefined,
  access: Access,
  value?: unknown,
  write?: PrivateAccess["write"],
): Write | undefined {
  if (!listening || (listening < 0 && typeof key === "number") || target === shared.unheard) return undefined;
  if (write !== undefined) (access as PrivateAccess).write = write;
  return beforeStore(target, key, site, access, value);
}

/** Called with what `before` returned and the result of the store, which it passes on. */
function after<Result>(write: Write | undefined, result: Result): Result {
  if (write !== undefined) afterStore(write, result);
  return result;
}

export { after as emit };

/**
 * Called once for a class with private fields, so that `deep` can follow them: `{ "#items": o => o.#items }`.
 * Earlier releases lack it, so compiled code looks for it on `before`, which they all have.
 */
export function privateFields(owner: object, readers: Record<string, (object: never) => unknown>): void {
  if (listening !== undefined) registerPrivateFields(owner, readers);
}

before.privateFields = privateFields;

type Store = (target: unknown, value: unknown, key: unknown) => unknown;

// eslint-disable-next-line no-var
var Slot: (new (target: unknown, store: Store, key: unknown) => object) | undefined;

/**
 * In `[o.x] = list` or `for (o.x of list)`, there is no room for a call around the store. So the target becomes
 * `slot(…).value`, whose setter runs `store`, the usual compiled write.
 */
export function slot(target: unknown, key: unknown, store: Store): object {
  // The class is made on first use: in an import cycle, one at the top level would not exist yet.
  Slot ??= class {
    #target;
    #store;
    #key;
    constructor(target: unknown, store: Store, key: unknown) {
      this.#target = target;
      this.#store = store;
      this.#key = key;
    }
    set value(value: unknown) {
      this.#store(this.#target, value, this.#key);
    }
  };
  return new Slot(target, store, key);
}

function notCallable(callee: string): Caller {
  return function fail() {
    const error = new TypeError(`${callee} is not a function`);
    (Error as { captureStackTrace?: (error: Error, top: unknown) => void }).captureStackTrace?.(error, fail);
    throw error;
  };
}

/**
 * Picks the function that makes a call which may mutate: `caller(method, receiver, "a.push")(method, receiver, args,
 * site)`.
 * It returns before the call starts, so the program's own methods get no extra stack frame.
 */
export function caller(method: unknown, receiver: unknown, callee: string): Caller {
  if (typeof method !== "function") return notCallable(callee);
  if (!listening) return Reflect.apply;
  if (shared.reader !== undefined) shared.tracking!.readReceiver?.(method, receiver);
  return reportingCaller(method as () => unknown, receiver, callee, listening < 0);
}

/** False until `/reactive` is first used. Until then, `read` costs only this test, and V8 always inlines it. */
// eslint-disable-next-line no-var
var isReactiveInUse = !!shared.tracking;
(shared.onTracking ??= []).push(() => (isReactiveInUse = true));

function trackKey(target: unknown, key: unknown): void {
  if (shared.reader !== undefined) shared.tracking!.readKey(target, key);
}

/** Under the option `reads`, `o.x` is `read(o, "x").x`. */
export function read<Target>(target: Target, key: unknown): Target {
  if (isReactiveInUse === true) trackKey(target, key);
  return target;
}

/**
 * For an argument that the callee may read unseen. `map.get(k)` is `map.get(readEntry(map, "get", k))`, and `f(o)` is
 * `f(readEntry(f, "", o))`.
 */
export function readEntry<Key>(target: unknown, method: unknown, key: Key): Key {
  return isReactiveInUse && shared.reader !== undefined
    ? (shared.tracking!.readEntry(target, method, key) as Key)
    : key;
}

/**
 * For a read of more than one key. It gives the value or, for a nested pattern, a wrapper that tracks the inner reads.
 */
export function readAs<Value>(value: Value, kind: ReadKind): Value {
  return isReactiveInUse && shared.reader !== undefined ? (shared.tracking!.readAs(value, kind) as Value) : value;
}
