import { syncBuiltinESMExports } from "node:module";
import type { Recipe } from "./hooks/async-hooks.ts";
import { createImportHooks } from "./hooks/import.ts";
import { internals, runsHooksInThread } from "./node-internals.ts";
import { hookRequire } from "./hooks/require.ts";
import { surroundInThreadHooks } from "./hooks/beside-sync-hooks.ts";
import type { Loader } from "./instrument.ts";

/** The hooks that were registered last run outermost. So whenever a tool registers its own, ours follow. */
function followOthers(name: "register" | "registerHooks", registerOurs: () => void): void {
  const register = internals[name] as (...args: unknown[]) => never;
  internals[name] = (...args: unknown[]) => {
    const result = register(...args);
    registerOurs();
    return result;
  };
  syncBuiltinESMExports();
  registerOurs();
}

function hookImportInThread(loader: Loader): void {
  const { registerHooks } = internals;
  const hooks = createImportHooks(loader);
  let registered: { deregister(): void } | undefined;
  followOthers("registerHooks", () => {
    registered?.deregister();
    registered = registerHooks(hooks);
  });
}

function hookImportOffThread(recipe: Recipe): void {
  const { register } = internals;
  let copies = 0;
  followOthers("register", () => register(`./hooks/async-hooks.js?${copies++}`, import.meta.url, { data: recipe }));
}

const INSTALLED = Symbol.for("babel-plugin-onwrite.loader");

/** Instruments every file that this thread loads from now on. A second loader would report each write twice. */
export function install(loader: Loader, recipe: Recipe): void {
  if (INSTALLED in process) return;
  Object.defineProperty(process, INSTALLED, { value: true });
  process.setSourceMapsEnabled(true);
  if (runsHooksInThread) hookImportInThread(loader);
  else {
    hookImportOffThread(recipe);
    surroundInThreadHooks(loader);
  }
  hookRequire(loader);
}
