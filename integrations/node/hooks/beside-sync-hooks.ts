// Some Nodes, such as 22.19, have `registerHooks` while we still use async hooks (see `usesSyncHooks`). There, a
// program's own sync `load` hook is asked before ours. That causes two faults, each mended by a sync hook of ours:
//
//   Node → `outer` → the program's sync hook → `inner` → the hooks thread, with our async hooks
import { readFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { filenameOf, isForRequire, onError, onValue, textOf, type LoadHook } from "../hook-api.ts";
import { instrument, type Loader } from "../instrument.ts";
import { internals } from "../node-internals.ts";
import { isIsolated, inIsolation } from "../isolation.ts";
import { isTypeScriptOrJsx } from "../typescript/choose-compiler.ts";
import { prepareRequired } from "./require.ts";

function createSurroundingHooks(loader: Loader): { inner: LoadHook; outer: LoadHook } {
  /** The URLs that the program's hook passed on to `next`. */
  const passedDown = new Set<string>();

  /**
   * Async hooks give no source for CommonJS, and Node throws when that answer reaches a sync hook. So supply one.
   * https://github.com/nodejs/node/issues/57327
   */
  const inner: LoadHook = (url, context, next) => {
    passedDown.add(url);
    return onError(
      () => next(url, context),
      (error) => {
        const filename = filenameOf(url);
        if (error.code !== "ERR_INVALID_RETURN_PROPERTY_VALUE" || !filename) throw error;
        const formatOnDisk = isTypeScriptOrJsx(filename) ? "commonjs-typescript" : "commonjs";
        const text = readFileSync(filename, "utf8");
        const { code, format } = inIsolation(() => prepareRequired(loader, text, filename, formatOnDisk));
        return { format, source: code, shortCircuit: true };
      },
    );
  };

  /** If the program's hook answers without calling `next`, our async hooks miss the file. So instrument it here. */
  const outer: LoadHook = (url, context, next) =>
    onValue(next(url, context), (loaded) => {
      const filename = filenameOf(url);
      const { format, source } = loaded;
      if (!filename || passedDown.has(url) || isIsolated() || isForRequire(context)) return loaded;
      if (format !== "module" && format !== "commonjs") return loaded;
      const file = { filename, code: textOf(source), format, isAsWritten: !isTypeScriptOrJsx(filename) } as const;
      return { ...loaded, source: inIsolation(() => instrument(loader, file)) };
    });

  return { inner, outer };
}

export function surroundSyncHooks(loader: Loader): void {
  if (!("registerHooks" in (internals as object))) return;
  const { registerHooks } = internals;
  const { inner, outer } = createSurroundingHooks(loader);
  let outermost: { deregister(): void } | undefined;
  internals.registerHooks = (hooks) => {
    // Any sync `load` hook changes how these Nodes run CommonJS, so we add ours only once the program adds one.
    if (!hooks?.load) return registerHooks(hooks);
    if (outermost) outermost.deregister();
    else registerHooks({ load: inner });
    const registered = registerHooks(hooks);
    outermost = registerHooks({ load: outer });
    return registered;
  };
  syncBuiltinESMExports();
}
