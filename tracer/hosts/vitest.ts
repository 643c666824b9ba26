// The part of Vitest that runs tests, in a worker. Its main process compiles them, through vite-plugins.ts.
import { syncBuiltinESMExports } from "node:module";
import vm from "node:vm";
import { mapNamedIn } from "../../files/source-maps.ts";
import { currentRealm, followRealms, type Realm } from "../node/realms.ts";
import { registerRunnerMap } from "../node/stack.ts";
import { addNote } from "../protocol/notes.ts";
import { confirmHook, HOOKS } from "./hook-checks.ts";
import type { RunnerContext, TestRunner } from "./test-runner.ts";

interface Task {
  type: string;
  name: string;
  concurrent?: boolean;
  suite?: Task;
}

interface WorkerState {
  /** The test or suite that started last. */
  current?: Task;
  evaluatedModules?: { getModuleSourceMapById(id: string): { map: object } | null };
}

const VM_DEPENDENCIES =
  "Vitest's vmThreads and vmForks pools load dependencies past Node's module hooks. To include one, add --pool=forks.";

const workerState = (realm: Realm) => (realm as { __vitest_worker__?: WorkerState }).__vitest_worker__;

/** Up to Vitest 4 a module's map is inline. From 5 on, Vite's module runner has to be asked. */
const mapOf = (code: string, filename: string) =>
  mapNamedIn(code, filename) ?? workerState(currentRealm())?.evaluatedModules?.getModuleSourceMapById(filename)?.map;

const fullName = ({ name, suite }: Task): string => (suite ? `${fullName(suite)} ${name}` : name);

const isConcurrent = (task: Task | undefined): boolean => !!task && (!!task.concurrent || isConcurrent(task.suite));

/**
 * Calls `listener` before each script that `node:vm` evaluates, in the three ways that Vitest's pools and releases use.
 */
function onEvaluate(listener: (code: string, options: vm.ScriptOptions | string | undefined) => void): void {
  const { runInThisContext, runInContext } = vm;
  vm.runInThisContext = (code, options) => {
    listener(code, options);
    return runInThisContext(code, options) as unknown;
  };
  vm.runInContext = (code, context, options) => {
    listener(code, options);
    return runInContext(code, context, options) as unknown;
  };
  vm.Script = class Script extends vm.Script {
    readonly #announce: () => void;

    constructor(code: string, options?: vm.ScriptOptions | string) {
      super(code, options);
      this.#announce = () => listener(code, options);
    }

    override runInContext(context: vm.Context, options?: vm.RunningScriptOptions): unknown {
      this.#announce();
      return super.runInContext(context, options);
    }
  };
  syncBuiltinESMExports();
}

/** Vitest kills its workers, so they get no `exit` event. But it clears `current` when it has run a file. */
function onFileEnd(state: WorkerState, listener: () => void): void {
  if (Object.getOwnPropertyDescriptor(state, "current")?.set) return;
  let { current } = state;
  Object.defineProperty(state, "current", {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(task: Task | undefined) {
      current = task;
      if (!task) listener();
    },
  });
}

export function followVitest({ settings, tracer }: RunnerContext): TestRunner | undefined {
  if (!process.env.VITEST) return undefined;
  // The pools vmThreads and vmForks make a realm for each test file.
  const enterNewRealm = followRealms(
    (realm) => !!workerState(realm),
    (realm) => {
      tracer.enterRealm(realm);
      addNote(settings, { kind: "unreachable", name: VM_DEPENDENCIES });
    },
  );
  // Vitest evaluates each module itself, so Node knows nothing of its source map. `--stack` needs it.
  onEvaluate((code, options) => {
    const filename = typeof options === "object" && options.filename;
    if (!filename) return;
    registerRunnerMap(filename, () => mapOf(code, filename));
    enterNewRealm();
    const state = workerState(currentRealm());
    if (!state) return;
    confirmHook(settings, HOOKS.vitestWorker);
    onFileEnd(state, tracer.finish);
  });
  return {
    testName() {
      const task = workerState(currentRealm())?.current;
      return task?.type === "test" && !isConcurrent(task) ? fullName(task) : undefined;
    },
  };
}
