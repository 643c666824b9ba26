// The `resolve` and `load` hooks for `import`. Each calls `next` first, so it gets what Node and every other tool have
// made of a file. It then instruments that result, or, if they all refused a TypeScript file, hands the file to tsx.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { relativeName } from "../../../files/paths.ts";
import { OWN_FOLDER } from "../../own-files.ts";
import { filenameOf, isForRequire, moduleKind, onError, onValue, textOf } from "../hook-api.ts";
import type { LoadHook, LoadResult, ResolveHook } from "../hook-api.ts";
import { instrument, isWanted, type Loader } from "../instrument.ts";
import { isIsolated, inIsolation } from "../isolation.ts";
import { canNodeStripTypes, formatUnderTsx, isTypeScriptOrJsx } from "../typescript/choose-compiler.ts";
import { compileWithTsx, isUncompiled } from "../typescript/compile-with-tsx.ts";
import { syntaxSummary } from "../typescript/syntax-summary.ts";
import { tsxFor } from "../typescript/tsx.ts";
import { warn } from "../warnings.ts";
import { trackReinventedRequire } from "./reinvented-require.ts";

const codeOf = (filename: string, { source }: LoadResult) =>
  source == null ? readFileSync(filename, "utf8") : textOf(source);

/** Given CommonJS with no source, Node loads the file with the real `require`, and so through require.ts. */
const leaveToRequire = (): LoadResult => ({ format: "commonjs", shortCircuit: true });

const asModule = (source: string): LoadResult => ({ format: "module", source, shortCircuit: true });

/**
 * Node finds the named exports of CommonJS by scanning the text on disk. In a TypeScript file that tsx will turn into
 * CommonJS it finds none, and `import { a }` fails. So import this ES module instead, which requires the file.
 */
function reexport(filename: string, names: string[]): string {
  const file = JSON.stringify(filename);
  const bindings = names.map((name, index) => ({ name: JSON.stringify(name), local: `_${index}` }));
  return `import { createRequire } from "node:module";
    const { ${bindings.map(({ name, local }) => `${name}: ${local}`).join()} } = createRequire(${file})(${file});
    export { ${bindings.map(({ name, local }) => `${local} as ${name}`).join()} };`;
}

export function createImportHooks(loader: Loader): { resolve: ResolveHook; load: LoadHook } {
  const { root } = loader;
  /** Who first imported each URL; `undefined` for the entry. */
  const importers = new Map<string, string | undefined>();
  /** The URLs that loaded as ES modules. */
  const modules = new Set<string>();
  const reinvented = trackReinventedRequire();

  const resolve: ResolveHook = (specifier, context, next) => {
    if (isIsolated()) return next(specifier, context);
    const { parentURL } = context;
    const parent = filenameOf(parentURL);
    const resolved = onError(
      () => next(specifier, context),
      (error) => {
        // TypeScript may import "./a" for ./a.ts, or an alias from tsconfig.json. Node knows neither, so ask tsx.
        const mayAskTsx = parent && isTypeScriptOrJsx(parent) && !isForRequire(context);
        const found = mayAskTsx && inIsolation(() => tsxFor(parent).resolve(specifier, parent));
        if (!found) throw error;
        return next(pathToFileURL(found).href, context);
      },
    );
    return onValue(resolved, (result) => {
      if (!importers.has(result.url)) importers.set(result.url, parentURL);
      reinvented.onResolved(specifier, parentURL, result.url);
      return result;
    });
  };

  function loadWithTsx(url: string, filename: string) {
    const importer = importers.get(url);
    // An importer expects named exports, as from an ES module. The exception is TypeScript that became CommonJS:
    // tsx has rewritten its `import()` calls to unwrap a CommonJS result.
    const wantsModule = !!importer && (modules.has(importer) || !isTypeScriptOrJsx(filenameOf(importer) ?? ""));
    if (formatUnderTsx(filename, root, wantsModule) === "module") {
      const compiled = compileWithTsx(loader, filename, readFileSync(filename, "utf8"), "module");
      return onValue(compiled, asModule);
    }
    const names = syntaxSummary(filename, root).exports.filter((name) => name !== "*");
    if (wantsModule && names.length) return asModule(reexport(filename, names));
    return leaveToRequire();
  }

  function instrumentLoaded(url: string, filename: string, loaded: LoadResult) {
    const name = relativeName(root, filename);
    const format = moduleKind(loaded.format);
    const willStripTypes = !!loaded.format?.endsWith("typescript");
    const isRequired = reinvented.willRun(url, loaded);
    const code = loaded.source != null || isRequired ? codeOf(filename, loaded) : undefined;

    if (willStripTypes && (code === undefined || isUncompiled(filename, code))) {
      if (!canNodeStripTypes(filename, root)) return loadWithTsx(url, filename);
      // `node app.cts` has the real `require`. With `--import`, Node would give its entry the re-invented one.
      if (format === "commonjs" && !importers.get(url)) return leaveToRequire();
    }
    if (reinvented.mayRunUnseen(url, loaded) && isWanted(loader, filename)) {
      warn(
        `the writes in ${name} cannot be seen if it is loaded by require() here, because the file that loads it also has a computed import(), and this Node does not tell the two apart. Use Node 26 or later.`,
      );
    }
    // A file with no source, or one that Node will read again, goes on to require.ts.
    if (code === undefined || (loaded.shouldBeReloadedByCJSLoader && !isRequired)) return loaded;
    // JSON, WebAssembly and the like hold no writes.
    if (!format && !willStripTypes) return loaded;

    const isAsWritten = willStripTypes || !isTypeScriptOrJsx(filename);
    const source = instrument(loader, { filename, code, format, isAsWritten });
    if (source === code) return loaded;
    if (format !== "module" || !reinvented.forbidsImports(url)) return { ...loaded, source };
    warn(
      `the writes in ${name} cannot be seen, because of how this Node requires an ES module from imported CommonJS. Use import(), or Node 24.12 or later.`,
    );
    return loaded;
  }

  /** Loads a file that `next` threw on, if it would run under tsx or without our `--import`. Otherwise it rethrows. */
  function loadRefused(url: string, filename: string, error: NodeJS.ErrnoException) {
    const isRefused = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_(NODE_MODULES_TYPE|TYPESCRIPT)|INVALID_TYPESCRIPT)/;
    if (isRefused.test(error.code ?? "") && isTypeScriptOrJsx(filename)) return loadWithTsx(url, filename);
    const importer = importers.get(url);
    // `node app.JS` runs, but with `--import` Node imports its entry, and `import` rejects an unknown extension.
    if (error.code === "ERR_UNKNOWN_FILE_EXTENSION" && !importer) return leaveToRequire();
    // TypeScript may import JSON without `with { type: "json" }`.
    const isJsonFromTypeScript = filename.endsWith(".json") && isTypeScriptOrJsx(filenameOf(importer) ?? "");
    if (!isJsonFromTypeScript || !/^ERR_IMPORT_A\w+_MISSING$/.test(error.code ?? "")) throw error;
    return onValue(tsxFor(filename).toModule(readFileSync(filename, "utf8"), filename), asModule);
  }

  const load: LoadHook = (url, context, next) => {
    const filename = filenameOf(url);
    if (!filename || isIsolated() || isForRequire(context)) return next(url, context);
    const patch = loader.patch?.(filename);
    const isOursToLoad = isTypeScriptOrJsx(filename) || isWanted(loader, filename);
    if (!isOursToLoad && !filename.startsWith(OWN_FOLDER)) loader.onFile?.(filename, false);
    const result = onError(
      () => next(url, context),
      (error) => inIsolation(() => loadRefused(url, filename, error)),
      (loaded) => {
        if (patch && loaded.source) return { ...loaded, source: patch(textOf(loaded.source)) };
        return isOursToLoad ? inIsolation(() => instrumentLoaded(url, filename, loaded)) : loaded;
      },
    );
    return onValue(result, (loaded) => {
      if (moduleKind(loaded.format) === "module") modules.add(url);
      reinvented.onLoaded(url, loaded, () => codeOf(filename, loaded));
      return loaded;
    });
  };

  return { resolve, load };
}
