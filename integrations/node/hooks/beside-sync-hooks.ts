// On the Nodes where our hooks have a thread of their own, a `load` hook from `registerHooks` runs outside them.
// It gets one of ours on each side.
import { readFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { after, fileOf, isForRequire, orElse, textOf, type Load } from "../hook-api.ts";
import { internals } from "../node-internals.ts";
import { isOwnWork, ownWork } from "../pause-hooks.ts";
import { prepare } from "./require.ts";
import { instrument, type Loader } from "../instrument.ts";
import { needsCompiler } from "../typescript/choose-compiler.ts";

function createSides(loader: Loader): { inner: Load; outer: Load } {
  const passedDown = new Set<string>();

  /** The other thread gives CommonJS no source, and Node refuses that answer in this one. */
  const inner: Load = (url, context, next) => {
    passedDown.add(url);
    return orElse(
      () => next(url, context),
      (error) => {
        const filename = fileOf(url);
        if (error.code !== "ERR_INVALID_RETURN_PROPERTY_VALUE" || !filename) throw error;
        const written = needsCompiler(filename) ? "commonjs-typescript" : "commonjs";
        const { code, format } = ownWork(() => prepare(loader, readFileSync(filename, "utf8"), filename, written));
        return { format, source: code, shortCircuit: true };
      },
    );
  };

  /** The other thread never hears of a file that the program's hook loads by itself. */
  const outer: Load = (url, context, next) =>
    after(next(url, context), (loaded) => {
      const filename = fileOf(url);
      const { format, source } = loaded;
      if (!filename || passedDown.has(url) || isOwnWork() || isForRequire(context)) return loaded;
      if (format !== "module" && format !== "commonjs") return loaded;
      const given = { filename, code: textOf(source), format, isAsWritten: !needsCompiler(filename) } as const;
      return { ...loaded, source: ownWork(() => instrument(loader, given)) };
    });

  return { inner, outer };
}

export function surroundInThreadHooks(loader: Loader): void {
  if (!("registerHooks" in (internals as object))) return;
  const { registerHooks } = internals;
  const { inner, outer } = createSides(loader);
  let outermost: { deregister(): void } | undefined;
  internals.registerHooks = (hooks) => {
    // Any `load` hook changes how these Nodes run CommonJS, so ours wait for the program's.
    if (!hooks?.load) return registerHooks(hooks);
    if (outermost) outermost.deregister();
    else registerHooks({ load: inner });
    const registered = registerHooks(hooks);
    outermost = registerHooks({ load: outer });
    return registered;
  };
  syncBuiltinESMExports();
}
