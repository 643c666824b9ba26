// `require` ends in `Module.prototype._compile`, after every other tool has had its turn. We wait there.
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { relativeName } from "../../../files/paths.ts";
import { reportFailedHook } from "../../failed-hooks.ts";
import { internals, nodeOwn, skipsHooksBelowRequire } from "../node-internals.ts";
import { instrument, isWanted, type Loader, type Source } from "../instrument.ts";
import { tsxFor } from "../typescript/tsx.ts";
import { formatFor, isForNode, needsCompiler } from "../typescript/choose-compiler.ts";
import { compileWithTsx, isUncompiled } from "../typescript/compile.ts";
import { isOwnWork, ownWork } from "../pause-hooks.ts";
import { warn } from "../warnings.ts";

const require = createRequire(import.meta.url);

/** Node's formats are `"module"`, `"commonjs"`, either with `-typescript`, and `"typescript"` for one still open. */
export const plainFormat = (format: string | null | undefined): Source["format"] =>
  /^(module|commonjs)/.exec(format ?? "")?.[0] as Source["format"];

/** What Node should run for a CommonJS file, and in which format. */
export function prepare(loader: Loader, code: string, filename: string, format: string | undefined) {
  const isAsWritten = isUncompiled(filename, code);
  if (isAsWritten && !isForNode(filename, loader.root))
    return { code: compileWithTsx(loader, filename, code, "commonjs"), format: "commonjs" };
  const source = { filename, code, format: plainFormat(format) };
  const hasTypes = isAsWritten || !!format?.endsWith("typescript");
  return { code: instrument(loader, { ...source, isAsWritten: hasTypes || !needsCompiler(filename) }), format };
}

/** Node takes an entry whose extension it does not know for CommonJS. */
const isModuleEntry = ({ root }: Loader, code: string, filename: string) =>
  isUncompiled(filename, code) && !isForNode(filename, root) && formatFor(filename, root, false) === "module";

const RELATIVE_IMPORT = /^\s*(?:import|export)\b(?:[^;"'`]*\bfrom)?\s*["']\./m;

let hasWarnedOfImports = false;

/** Names only the first such file, because a test runner may require hundreds. */
function warnOfUnseenImports(loader: Loader, code: string, filename: string): void {
  if (hasWarnedOfImports || !isWanted(loader, filename) || !RELATIVE_IMPORT.test(code)) return;
  hasWarnedOfImports = true;
  warn(
    `${relativeName(loader.root, filename)} is an ES module loaded by require(), and Node 20 hides its imports from us. The writes in files that first load that way cannot be seen. Use import(), or Node 22 or later.`,
  );
}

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
    if (isOwnWork()) return compile.call(this, code, filename, format);
    if (this.id === "." && ownWork(() => isModuleEntry(loader, code, filename)))
      return void import(pathToFileURL(filename).href);
    if (skipsHooksBelowRequire && format !== "commonjs" && !needsCompiler(filename))
      warnOfUnseenImports(loader, code, filename);
    const ready = ownWork(() => prepare(loader, code, filename, format));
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
      return nodeOwn.resolveFilename.call(this, request, parent, ...rest);
    } catch (error) {
      const from = parent?.filename;
      // A tool that compiles TypeScript also decides what its imports mean.
      const isOurs = from && needsCompiler(from) && !(".ts" in internals._extensions);
      const found = isOurs && ownWork(() => tsxFor(from).resolve(request, from));
      if (found) return found;
      throw error;
    }
  };
}
