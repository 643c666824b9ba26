// The hooks for `import`. They are kept outermost, so they see what every other tool has made of a file.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { relativeName } from "../../../files/paths.ts";
import { OWN_FOLDER } from "../../own-files.ts";
import { factsOf } from "../typescript/syntax-summary.ts";
import { after, fileOf, isForRequire, orElse, textOf, type Load, type Loaded, type Resolve } from "../hook-api.ts";
import { isOwnWork, ownWork } from "../pause-hooks.ts";
import { plainFormat } from "./require.ts";
import { instrument, isWanted, type Loader } from "../instrument.ts";
import { trackStandInRequire } from "./reinvented-require.ts";
import { tsxFor } from "../typescript/tsx.ts";
import { formatFor, isForNode, needsCompiler } from "../typescript/choose-compiler.ts";
import { compileWithTsx, isUncompiled } from "../typescript/compile.ts";
import { warn } from "../warnings.ts";

const codeOf = (filename: string, { source }: Loaded) =>
  source == null ? readFileSync(filename, "utf8") : textOf(source);

/** With no source, Node hands the file to the real `require`, where we meet it again. */
const leftToRequire = (): Loaded => ({ format: "commonjs", shortCircuit: true });

/** Node looks for a CommonJS file's exports in its text on disk, where a TypeScript file has none. */
function reexport(filename: string, names: string[]): string {
  const file = JSON.stringify(filename);
  const bindings = names.map((name, index) => ({ name: JSON.stringify(name), local: `_${index}` }));
  return `import { createRequire } from "node:module";
    const { ${bindings.map(({ name, local }) => `${name}: ${local}`).join()} } = createRequire(${file})(${file});
    export { ${bindings.map(({ name, local }) => `${local} as ${name}`).join()} };`;
}

export function createImportHooks(loader: Loader): { resolve: Resolve; load: Load } {
  const { root } = loader;
  /** Who first imported each URL; `undefined` for the entry. */
  const importers = new Map<string, string | undefined>();
  const modules = new Set<string>();
  const standIn = trackStandInRequire();

  const resolve: Resolve = (specifier, context, next) => {
    if (isOwnWork()) return next(specifier, context);
    const { parentURL } = context;
    const parent = fileOf(parentURL);
    const resolved = orElse(
      () => next(specifier, context),
      (error) => {
        const isOurs = parent && needsCompiler(parent) && !isForRequire(context);
        const found = isOurs && ownWork(() => tsxFor(parent).resolve(specifier, parent));
        if (!found) throw error;
        return next(pathToFileURL(found).href, context);
      },
    );
    return after(resolved, (result) => {
      if (!importers.has(result.url)) importers.set(result.url, parentURL);
      standIn.noteResolved(specifier, parentURL, result.url);
      return result;
    });
  };

  function loadWithTsx(url: string, filename: string) {
    const importer = importers.get(url);
    // tsx rewrites `import()` in what it compiles to CommonJS, so such a file can take CommonJS back.
    const wantsModule = importer !== undefined && (modules.has(importer) || !needsCompiler(fileOf(importer) ?? ""));
    if (formatFor(filename, root, wantsModule) === "module") {
      const compiled = compileWithTsx(loader, filename, readFileSync(filename, "utf8"), "module");
      return after(compiled, (source): Loaded => ({ format: "module", source, shortCircuit: true }));
    }
    const names = factsOf(filename, root).exports.filter((name) => name !== "*");
    if (wantsModule && names.length) return { format: "module", source: reexport(filename, names), shortCircuit: true };
    return leftToRequire();
  }

  function finish(url: string, filename: string, loaded: Loaded) {
    const hasTypes = !!loaded.format?.endsWith("typescript");
    const format = plainFormat(loaded.format);
    const isRequired = standIn.runsCommonJs(url, loaded);
    const code = loaded.source != null || isRequired ? codeOf(filename, loaded) : undefined;
    const isAsWritten = hasTypes && (code === undefined || isUncompiled(filename, code));
    if (isAsWritten && !isForNode(filename, root)) return loadWithTsx(url, filename);
    // `node app.cts` has the real `require`, and `--import` would take that away.
    if (isAsWritten && format === "commonjs" && !importers.get(url)) return leftToRequire();
    if (standIn.mayGoUnseen(url, loaded) && isWanted(loader, filename)) {
      warn(
        `the writes in ${relativeName(root, filename)} cannot be seen if it is loaded by require() here, because the file that loads it also has a computed import(), and this Node does not tell the two apart. Use Node 26 or later.`,
      );
    }
    const reachesCompile = loaded.shouldBeReloadedByCJSLoader && !isRequired;
    if (code === undefined || !(format || hasTypes) || reachesCompile) return loaded;
    const source = instrument(loader, { filename, code, format, isAsWritten: hasTypes || !needsCompiler(filename) });
    if (source === code) return loaded;
    if (format !== "module" || !standIn.forbidsImports(url)) return { ...loaded, source };
    warn(
      `the writes in ${relativeName(root, filename)} cannot be seen, because of how this Node requires an ES module from imported CommonJS. Use import(), or Node 24.12 or later.`,
    );
    return loaded;
  }

  /** What Node refuses, and we or tsx can run. */
  function recover(url: string, filename: string, error: NodeJS.ErrnoException) {
    const isRefused = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_(NODE_MODULES_TYPE|TYPESCRIPT)|INVALID_TYPESCRIPT)/;
    if (isRefused.test(error.code ?? "") && needsCompiler(filename)) return loadWithTsx(url, filename);
    const importer = importers.get(url);
    // `--import` makes Node load its entry as an import, though `node app.JS` would run.
    if (error.code === "ERR_UNKNOWN_FILE_EXTENSION" && !importer) return leftToRequire();
    const isJsonFromTypeScript = filename.endsWith(".json") && needsCompiler(fileOf(importer) ?? "");
    if (!isJsonFromTypeScript || !/^ERR_IMPORT_A\w+_MISSING$/.test(error.code ?? "")) throw error;
    const compiled = tsxFor(filename).toModule(readFileSync(filename, "utf8"), filename);
    return after(compiled, (source): Loaded => ({ format: "module", source, shortCircuit: true }));
  }

  const load: Load = (url, context, next) => {
    const filename = fileOf(url);
    if (!filename || isOwnWork() || isForRequire(context)) return next(url, context);
    const patch = loader.patch?.(filename);
    const isOfInterest = needsCompiler(filename) || isWanted(loader, filename);
    if (!isOfInterest && !filename.startsWith(OWN_FOLDER)) loader.onFile?.(filename, false);
    let hasLoaded = false;
    const result = orElse(
      () =>
        after(next(url, context), (loaded) => {
          hasLoaded = true;
          if (patch && loaded.source) return { ...loaded, source: patch(textOf(loaded.source)) };
          return isOfInterest ? ownWork(() => finish(url, filename, loaded)) : loaded;
        }),
      (error) => {
        if (hasLoaded) throw error;
        return ownWork(() => recover(url, filename, error));
      },
    );
    return after(result, (loaded) => {
      if (plainFormat(loaded.format) === "module") modules.add(url);
      standIn.noteLoaded(url, loaded, () => codeOf(filename, loaded));
      return loaded;
    });
  };

  return { resolve, load };
}
