// Jest loads files itself, into a realm of its own. So we join its Babel config and share our globals with that realm.
import Module from "node:module";
import { fileURLToPath } from "node:url";
import vm from "node:vm";
import { HUB } from "../../runtime/state/hub.ts";
import type { Session } from "../session.ts";
import { FIELD, HOLDER } from "./holders-plugin.ts";

interface BabelJest {
  createTransformer(options?: { plugins?: unknown[] }): unknown;
}

const BABEL_JEST = /(^|[\\/])babel-jest([\\/]build[\\/]index\.js)?$/;
const PLUGIN = fileURLToPath(new URL("./jest-plugin.js", import.meta.url));

function shareGlobalsWithSandboxes(): void {
  const { createContext } = vm;
  vm.createContext = (...args) => {
    const context = createContext(...args);
    const global = vm.runInContext("globalThis", context) as object;
    for (const key of [HUB, HOLDER, FIELD])
      Reflect.defineProperty(global, key, { value: Reflect.get(globalThis, key) });
    return context;
  };
}

export function traceJest(session: Session): void {
  const internals = Module as unknown as { _load(request: string, ...rest: unknown[]): unknown };
  const load = internals._load;
  let traced: BabelJest | undefined;
  internals._load = function (request, ...rest) {
    const exported = load.call(this, request, ...rest);
    if (!BABEL_JEST.test(request)) return exported;
    if (!traced) shareGlobalsWithSandboxes();
    // The session is among the options, and so in Jest's cache key: no later run gets this run's output.
    traced ??= {
      createTransformer: (options) =>
        (exported as BabelJest).createTransformer({
          ...options,
          plugins: [...(options?.plugins ?? []), [PLUGIN, session]],
        }),
    };
    return { __esModule: true, ...traced, default: traced };
  };
}
