// Uses tsx to compile or resolve one file at a time. tsx has no API for that: its `register` installs hooks for the
// whole process, which would take files from Node and from other tools. So we call `register` while Node's hook points
// are replaced by our own objects, keep the hooks that it puts there, and call those ourselves.
//
// That depends on how tsx works inside. So package.json pins its version, and each step here checks its result.
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { reportFailedHook } from "../../failed-hooks.ts";
import { onValue, type LoadHook, type MaybePromise } from "../hook-api.ts";
import { internals, originalResolveFilename, usesSyncHooks } from "../node-internals.ts";

const require = createRequire(import.meta.url);

const MISSED_READ = "tsx's reading of files, so writes in TypeScript and JSX files are not seen";

/** Reports a hook of tsx that we did not get, and throws, since no file can be compiled without it. */
function failToHook(hook: string): never {
  reportFailedHook(`tsx's ${hook}, so TypeScript cannot be run`);
  throw new Error(`onwrite: could not hook into tsx's ${hook}. Install the version of tsx that onwrite depends on.`);
}

/** Sets properties of `object` while `action` runs, and then restores them. */
function withProperties<Result>(object: object, values: object, action: () => Result): Result {
  const earlier = Object.getOwnPropertyDescriptors(object) as Record<string, PropertyDescriptor>;
  Object.assign(object, values);
  try {
    return action();
  } finally {
    for (const key of Object.keys(values)) {
      if (earlier[key]) Object.defineProperty(object, key, earlier[key]);
      else Reflect.deleteProperty(object, key);
    }
  }
}

function captureCommonJsHooks(tsconfig: string | undefined) {
  const { register } = require("tsx/cjs/api") as { register(): void };
  const hookPoints = { _extensions: { ...internals._extensions }, _resolveFilename: originalResolveFilename };
  return withProperties(process.env, tsconfig ? { TSX_TSCONFIG_PATH: tsconfig } : {}, () =>
    withProperties(Module, hookPoints, () => {
      const earlier = hookPoints._extensions[".ts"];
      register();
      const compile = hookPoints._extensions[".ts"];
      const resolveFilename = internals._resolveFilename;
      if (!compile || compile === earlier || resolveFilename === originalResolveFilename) failToHook("require hooks");
      return { compile, resolveFilename };
    }),
  );
}

function captureLoadHook(tsconfig: string | undefined): MaybePromise<LoadHook> {
  const options = { tsconfig: tsconfig ?? false };
  if (!usesSyncHooks) {
    // tsx keeps its options in this module. The query makes a separate copy of it for each tsconfig.json.
    const url = `${pathToFileURL(require.resolve("tsx/esm")).href}?${encodeURIComponent(tsconfig ?? "")}`;
    return import(url).then(async (tsx: { initialize?(options: object): Promise<void>; load?: LoadHook }) => {
      if (!tsx.initialize || !tsx.load) failToHook("load hook");
      await tsx.initialize(options);
      return tsx.load;
    });
  }
  const { register } = require("tsx/esm/api") as { register(options: object): void };
  let load: LoadHook | undefined;
  const registerHooks = (hooks: { load: LoadHook }) => void (load = hooks.load);
  withProperties(Module, { registerHooks, _resolveFilename: originalResolveFilename }, () => register(options));
  return load ?? failToHook("load hook");
}

function createTsx(tsconfig: string | undefined) {
  let commonJs: ReturnType<typeof captureCommonJsHooks> | undefined;
  let load: MaybePromise<LoadHook> | undefined;
  let wantsMetadata: boolean | undefined;
  return {
    /** Whether the tsconfig.json sets `emitDecoratorMetadata`, which tsx ignores. */
    wantsDecoratorMetadata(): boolean {
      if (!tsconfig) return false;
      const { parseTsconfig } = require("get-tsconfig") as typeof import("get-tsconfig");
      return (wantsMetadata ??= !!parseTsconfig(tsconfig).compilerOptions?.emitDecoratorMetadata);
    },
    /** The file that a specifier means to tsx, which tries extensions and the `paths` of tsconfig.json. */
    resolve(specifier: string, parent: string): string | undefined {
      commonJs ??= captureCommonJsHooks(tsconfig);
      const paths = createRequire(parent).resolve.paths(specifier) ?? [];
      try {
        const found = commonJs.resolveFilename(specifier, { id: parent, filename: parent, paths }, false);
        return path.isAbsolute(found) ? found : undefined;
      } catch {
        return undefined;
      }
    },
    toCommonJs(code: string, filename: string): string {
      const { compile } = (commonJs ??= captureCommonJsHooks(tsconfig));
      const { readFileSync } = fs;
      // This hook reads the file from disk. Replace `readFileSync` meanwhile, so that it gets the instrumented text.
      let hasRead = false;
      const read = (...args: Parameters<typeof readFileSync>) => {
        if (args[0] !== filename) return readFileSync(...args);
        hasRead = true;
        return code;
      };
      let output: string | undefined;
      withProperties(fs, { readFileSync: read }, () => compile({ _compile: (result) => (output = result) }, filename));
      if (!hasRead) reportFailedHook(MISSED_READ);
      return output ?? failToHook("compile step");
    },
    toModule(code: string, filename: string): MaybePromise<string> {
      const context = { conditions: ["node", "import"], importAttributes: {} };
      // This hook asks `next` for the text, so that is where it gets the instrumented one.
      let hasRead = false;
      const next = () => {
        hasRead = true;
        return { format: filename.endsWith(".json") ? "json" : "module", source: code };
      };
      const loaded = onValue((load ??= captureLoadHook(tsconfig)), (hook) =>
        hook(pathToFileURL(filename).href, context, next),
      );
      return onValue(loaded, ({ source }) => {
        if (!hasRead) reportFailedHook(MISSED_READ);
        return source as string;
      });
    },
  };
}

function nearestConfig(folder: string): string | undefined {
  const file = path.join(folder, "tsconfig.json");
  if (fs.existsSync(file)) return file;
  return folder === path.dirname(folder) ? undefined : nearestConfig(path.dirname(folder));
}

const instances = new Map<string | undefined, ReturnType<typeof createTsx>>();

/** tsx with the tsconfig.json that is nearest to a file. */
export function tsxFor(filename: string) {
  const tsconfig = nearestConfig(path.dirname(filename));
  if (!instances.has(tsconfig)) instances.set(tsconfig, createTsx(tsconfig));
  return instances.get(tsconfig)!;
}
