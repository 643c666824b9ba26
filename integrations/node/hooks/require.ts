// The hooks for `require`. Tools such as ts-node and @babel/register hook `require.extensions`, and pass their output
// to `Module.prototype._compile`. We wrap that method, so we get each file last, and their caches hold nothing of ours.
// No public API gives us that place.
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { relativeName } from "../../../files/paths.ts";
import { reportFailedHook } from "../../failed-hooks.ts";
import { isDependency } from "../../filter.ts";
import { moduleKind } from "../hook-api.ts";
import { instrument, isWanted, type Loader } from "../instrument.ts";
import { internals, originalResolveFilename, skipsHooksBelowRequire } from "../node-internals.ts";
import { isIsolated, inIsolation } from "../isolation.ts";
import { canNodeStripTypes, formatUnderTsx, isTypeScriptOrJsx } from "../typescript/choose-compiler.ts";
import { compileWithTsx, isUncompiled } from "../typescript/compile-with-tsx.ts";
import { tsxFor } from "../typescript/tsx.ts";
import { warn } from "../warnings.ts";

const require = createRequire(import.meta.url);

/** The code that Node should run for a required file, and its format. */
export function prepareRequired(loader: Loader, code: string, filename: string, format: string | undefined) {
  const isRaw = isUncompiled(filename, code);
  if (isRaw && !canNodeStripTypes(filename, loader.root))
    return { code: compileWithTsx(loader, filename, code, "commonjs"), format: "commonjs" };
  const isAsWritten = isRaw || !!format?.endsWith("typescript") || !isTypeScriptOrJsx(filename);
  return { code: instrument(loader, { filename, code, format: moduleKind(format), isAsWritten }), format };
}

/** Node 20 runs `node app.ts` as CommonJS, for the extension is unknown. An ES module must be imported instead. */
const isModuleEntry = ({ root }: Loader, code: string, filename: string) =>
  isUncompiled(filename, code) &&
  !canNodeStripTypes(filename, root) &&
  formatUnderTsx(filename, root, false) === "module";

const RELATIVE_IMPORT = /^\s*(?:import|export)\b(?:[^;"'`]*\bfrom)?\s*["']\./m;

let hasWarnedOfImports = false;

/** See `skipsHooksBelowRequire`. This names only the first such file, because a test runner may require hundreds. */
function warnOfUnseenImports(loader: Loader, code: string, filename: string): void {
  if (hasWarnedOfImports || !isWanted(loader, filename) || !RELATIVE_IMPORT.test(code)) return;
  const name = relativeName(loader.root, filename);
  const report = (isDependency(name) && loader.onHiddenImports) || warn;
  hasWarnedOfImports = report === warn;
  report(
    `${name} is an ES module loaded by require(), and Node 20 hides its imports from us. The writes in files that first load that way cannot be seen. Use import(), or Node 22 or later.`,
  );
}

/** For `node --eval`, Node compiles a few lines of its own that set up globals such as `require`. */
const NODES_WRAPPER = /^\[[\w ]+]-wrapper$/;

const PROBE_FILE = fileURLToPath(new URL("./require-probe.cjs", import.meta.url));

let hasSeenProbe = false;

/** `_compile` is private to Node, so check that a `require` still reaches our wrapper. */
function checkCompileHook(): void {
  hasSeenProbe = false;
  try {
    require(PROBE_FILE);
  } catch {
    // Another tool's hook refused the file, which tells nothing about ours.
    return;
  }
  delete require.cache[PROBE_FILE];
  if (!hasSeenProbe) reportFailedHook("Node's Module.prototype._compile, so writes in CommonJS files may be missed");
}

export function hookRequire(loader: Loader): void {
  const { _compile: compile } = internals.prototype;
  internals.prototype._compile = function (code, filename, format) {
    if (filename === PROBE_FILE) return void (hasSeenProbe = true);
    if (isIsolated() || NODES_WRAPPER.test(filename)) return compile.call(this, code, filename, format);
    const isEntry = this.id === ".";
    if (isEntry && inIsolation(() => isModuleEntry(loader, code, filename)))
      return void import(pathToFileURL(filename).href);
    // Node imports an entry that turns out to be an ES module, so the hooks do get that one's imports.
    if (skipsHooksBelowRequire && !isEntry && format !== "commonjs" && !isTypeScriptOrJsx(filename))
      warnOfUnseenImports(loader, code, filename);
    const ready = inIsolation(() => prepareRequired(loader, code, filename, format));
    return compile.call(this, ready.code, filename, ready.format);
  };

  const ours = internals.prototype._compile;
  checkCompileHook();
  // A tool such as v8-compile-cache puts its own `_compile` in place later, and never calls the one before.
  process.on("exit", () => {
    if (internals.prototype._compile !== ours) checkCompileHook();
  });

  internals._resolveFilename = function (request, parent, ...rest) {
    try {
      return originalResolveFilename.call(this, request, parent, ...rest);
    } catch (error) {
      const from = parent?.filename;
      // TypeScript may require "./a" for ./a.ts, or an alias from tsconfig.json, so ask tsx. But if another tool has
      // claimed .ts files, what their imports mean is that tool's decision.
      const mayAskTsx = from && isTypeScriptOrJsx(from) && !(".ts" in internals._extensions);
      const found = mayAskTsx && inIsolation(() => tsxFor(from).resolve(request, from));
      if (found) return found;
      throw error;
    }
  };
}
