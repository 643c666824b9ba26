// The name of the test that is running, under Vitest, mocha and `node --test`.
import { AsyncResource } from "node:async_hooks";

interface VitestTask {
  type: string;
  name: string;
  suite?: VitestTask;
}

interface MochaRunnable {
  type: string;
  ctx?: { currentTest?: MochaRunnable };
  fullTitle(): string;
  run(...args: unknown[]): unknown;
}

interface NodeTest {
  name: string;
  parent: NodeTest | null;
  endTime: unknown;
}

let inMocha: string | undefined;
let inNode: NodeTest | undefined;

function vitestName(): string | undefined {
  const task = (globalThis as { __vitest_worker__?: { current?: VitestTask } }).__vitest_worker__?.current;
  const nameOf = ({ name, suite }: VitestTask): string => (suite ? `${nameOf(suite)} ${name}` : name);
  return task?.type === "test" ? nameOf(task) : undefined;
}

function nodeName(): string | undefined {
  while (inNode?.endTime) inNode = inNode.parent ?? undefined;
  const nameOf = ({ name, parent }: NodeTest): string => (parent?.parent ? `${nameOf(parent)} ${name}` : name);
  return inNode?.parent ? nameOf(inNode) : undefined;
}

export const testName = (): string | undefined => inMocha ?? (inNode ? nodeName() : vitestName());

/** Every test and hook of mocha is a `Runnable`. A hook counts as the test that it runs for. */
export function followMocha({ prototype }: { prototype: MochaRunnable }): void {
  const { run } = prototype;
  prototype.run = function (...args) {
    inMocha = (this.type === "hook" ? (this.ctx?.currentTest ?? this) : this).fullTitle();
    return run.apply(this, args);
  };
}

/** A test of Node's runner is an `AsyncResource`, and its function is run in that scope. */
export function followNodeTests(): void {
  const { runInAsyncScope } = AsyncResource.prototype;
  AsyncResource.prototype.runInAsyncScope = function (
    this: AsyncResource,
    ...args: Parameters<typeof runInAsyncScope>
  ) {
    if (this.constructor?.name === "Test" && "subtests" in this) inNode = this as unknown as NodeTest;
    return runInAsyncScope.apply(this, args);
  } as typeof runInAsyncScope;
}
