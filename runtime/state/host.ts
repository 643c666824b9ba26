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

const settled = Promise.resolve();

/** Runs `task` in a microtask. Fake timers replace `queueMicrotask`, and may never run what it is given. */
export const soon = (task: () => void): void => void settled.then(task);

export function throwUncaught(error: unknown): void {
  const isFake = "clock" in queueMicrotask;
  (isFake ? soon : queueMicrotask)(() => {
    throw error;
  });
}
