import { readFileSync } from "node:fs";
import Module, { type LoadFnOutput, type ResolveFnOutput } from "node:module";
import { addHook } from "pirates";
import { fileOf, parentFile, respell, substituted, textOf, type Recipe } from "./hooks.ts";
import { EXTENSIONS, isWanted, sourceFor, type Loader } from "./source.ts";
import { needsLowering } from "./typescript.ts";

interface HookContext {
  parentURL?: string;
  conditions: Iterable<string>;
}

/** What Node has beyond the types of version 20. */
const internals = Module as unknown as {
  registerHooks?: (hooks: {
    resolve(
      specifier: string,
      context: HookContext,
      next: (specifier: string, context: HookContext) => ResolveFnOutput,
    ): ResolveFnOutput;
    load(url: string, context: HookContext, next: (url: string, context: HookContext) => LoadFnOutput): LoadFnOutput;
  }) => void;
  _resolveFilename(request: string, parent: { filename?: string } | undefined, ...rest: unknown[]): string;
};

function installInThread(loader: Loader): void {
  internals.registerHooks!({
    resolve: (specifier, context, next) =>
      substituted(
        loader,
        specifier,
        context.parentURL,
        next(respell(specifier, parentFile(context.parentURL)), context),
      ),
    load(url, context, next) {
      const filename = fileOf(loader, url);
      if (!filename) return next(url, context);
      const loaded = needsLowering(filename) ? undefined : next(url, context);
      if (loaded && loaded.source == null) return loaded;
      const source = sourceFor(
        loader,
        loaded ? textOf(loaded.source) : readFileSync(filename, "utf8"),
        filename,
        false,
      );
      if (!source) return loaded!;
      return {
        format: loaded?.format ?? (source.isModule ? "module" : "commonjs"),
        source: source.code,
        shortCircuit: true,
      };
    },
  });
}

/** `Module.register` sees only `import`, so `require` is hooked apart. */
function installForNode20(loader: Loader, recipe: Recipe): void {
  Module.register("./hooks.js", import.meta.url, { data: recipe });
  addHook((code, filename) => sourceFor(loader, code, filename, true)?.code ?? code, {
    extensions: EXTENSIONS,
    ignoreNodeModules: false,
    matcher: (filename) => needsLowering(filename) || isWanted(loader, filename),
  });
  const resolveFilename = internals._resolveFilename;
  internals._resolveFilename = function (request, parent, ...rest) {
    return resolveFilename.call(this, respell(request, parent?.filename), parent, ...rest);
  };
}

const INSTALLED = Symbol.for("babel-plugin-onwrite.loader");

/** Compiles every file that this thread loads from now on. A second loader would report each write twice. */
export function install(loader: Loader, recipe: Recipe): void {
  if (INSTALLED in process) return;
  Object.defineProperty(process, INSTALLED, { value: true });
  process.setSourceMapsEnabled(true);
  if (internals.registerHooks) installInThread(loader);
  else installForNode20(loader, recipe);
}
