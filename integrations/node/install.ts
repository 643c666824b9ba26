// Puts the loader into a thread: one set of hooks for `import`, and one for `require`.
import { syncBuiltinESMExports } from "node:module";
import type { LoaderFactory } from "./hooks/async-hooks.ts";
import { surroundSyncHooks } from "./hooks/beside-sync-hooks.ts";
import { createImportHooks } from "./hooks/import.ts";
import { hookRequire } from "./hooks/require.ts";
import type { Loader } from "./instrument.ts";
import { internals, usesSyncHooks } from "./node-internals.ts";

/**
 * Our hooks must get each file after other tools have compiled it, and Node gives that place to the hooks that were
 * registered last. So this wraps Node's function, and registers ours again each time that another tool calls it.
 */
function registerAfterOthers(name: "register" | "registerHooks", registerOurs: () => void): void {
  const register = internals[name] as (...args: unknown[]) => never;
  internals[name] = (...args: unknown[]) => {
    const result = register(...args);
    registerOurs();
    return result;
  };
  syncBuiltinESMExports();
  registerOurs();
}

function registerSyncHooks(loader: Loader): void {
  const { registerHooks } = internals;
  const hooks = createImportHooks(loader);
  let registered: { deregister(): void } | undefined;
  registerAfterOthers("registerHooks", () => {
    registered?.deregister();
    registered = registerHooks(hooks);
  });
}

function registerAsyncHooks(factory: LoaderFactory): void {
  const { register } = internals;
  // Async hooks cannot be removed, and Node evaluates a URL only once. The query makes each registration a new copy.
  let copies = 0;
  const registerCopy = () => register(`./hooks/async-hooks.js?${copies++}`, import.meta.url, { data: factory });
  const earlier = new Set([process.stdout, process.stderr].flatMap((stream) => stream.listeners("error")));
  registerAfterOthers("register", registerCopy);
  // Node pipes the hooks' thread into stdout and stderr, and that adds a listener which rethrows errors. With it,
  // a `console.log` after `| head` has closed would crash a program that otherwise ignores the error.
  for (const stream of [process.stdout, process.stderr]) {
    for (const listener of stream.listeners("error"))
      if (!earlier.has(listener)) stream.off("error", listener as never);
  }
}

const INSTALLED = Symbol.for("babel-plugin-onwrite.loader");

/**
 * Instruments every file that this thread loads from now on. `factory` must make a loader equal to `loader`.
 * Only the first call acts: with `/register` under `onwrite run`, a second loader would report each write twice.
 */
export function install(loader: Loader, factory: LoaderFactory): void {
  if (INSTALLED in process) return;
  Object.defineProperty(process, INSTALLED, { value: true });
  process.setSourceMapsEnabled(true);
  if (usesSyncHooks) registerSyncHooks(loader);
  else {
    registerAsyncHooks(factory);
    surroundSyncHooks(loader);
  }
  hookRequire(loader);
}
