// What the runtime takes from its host, where a test runner or a browser may have something else.

interface TypeTests {
  isProxy(value: unknown): boolean;
  isMap(value: unknown): boolean;
  isSet(value: unknown): boolean;
  isDate(value: unknown): boolean;
}

interface NodeProcess {
  getBuiltinModule?(name: string): { types?: TypeTests } | undefined;
  once?(event: string, listener: () => void): void;
}

export const nodeProcess = (globalThis as { process?: NodeProcess }).process;

/** Node's tests of an object's kind, which run none of its code. */
export const typeTests = /* @__PURE__ */ nodeProcess?.getBuiltinModule?.("node:util")?.types;

const resolved = Promise.resolve();

/** Runs `task` in a microtask. Fake timers replace `queueMicrotask`, and may never run what it is given. */
export const inMicrotask = (task: () => void): void => void resolved.then(task);

/** Has the host report an error as uncaught, once the running code has returned. */
export function throwUncaught(error: unknown): void {
  const rethrow = () => {
    throw error;
  };
  // Hermes has no `queueMicrotask`, and that of fake timers has a `clock`.
  if (typeof queueMicrotask !== "function") setTimeout(rethrow);
  else if ("clock" in queueMicrotask) inMicrotask(rethrow);
  else queueMicrotask(rethrow);
}

// Hermes 0.12, and workerd with a compatibility date of 2025-01-01, have neither `WeakRef` nor `FinalizationRegistry`.
// There the next two functions hold on to the object, and never call back. That costs memory and loses no change.

export type Weak<Target> = { deref(): Target | undefined };

export const weakRef = <Target extends object>(target: Target): Weak<Target> =>
  typeof WeakRef === "function" ? new WeakRef(target) : { deref: () => target };

export const finalizationRegistry = <Held>(
  onCollected: (held: Held) => void,
): FinalizationRegistry<Held> | undefined =>
  typeof FinalizationRegistry === "function" ? new FinalizationRegistry(onCollected) : undefined;
