// The part of Vitest that runs tests, in a worker. Its main process compiles them, through vite-plugins.ts.
import { syncBuiltinESMExports } from "node:module";
import vm from "node:vm";
import { mapNamedIn } from "../../files/source-maps.ts";
import { noteRunnerMap } from "../node/stack.ts";
import type { TestRunner } from "./test-runner.ts";

interface Task {
  type: string;
  name: string;
  suite?: Task;
}

const fullName = ({ name, suite }: Task): string => (suite ? `${fullName(suite)} ${name}` : name);

export function followVitest(): TestRunner | undefined {
  if (!process.env.VITEST) return undefined;
  // Vitest evaluates each module itself, so Node knows nothing of its source map. `--stack` needs it, and it is inline.
  const { runInThisContext } = vm;
  vm.runInThisContext = (code, options) => {
    const filename = typeof options === "object" && options.filename;
    if (filename && code.includes("sourceMappingURL=")) noteRunnerMap(filename, () => mapNamedIn(code, filename));
    return runInThisContext(code, options) as unknown;
  };
  syncBuiltinESMExports();
  return {
    testName() {
      const task = (globalThis as { __vitest_worker__?: { current?: Task } }).__vitest_worker__?.current;
      return task?.type === "test" ? fullName(task) : undefined;
    },
  };
}
