// tsx runs the TypeScript that nobody else would. Its API installs hooks for every file of a process, which would take
// files from Node and from other tools. So we let it install them, take them out again, and call them file by file.
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { reportFailedHook } from "../../failed-hooks.ts";
import { after, type Eventually, type Load } from "../hook-api.ts";
import { internals, nodeOwn, runsHooksInThread } from "../node-internals.ts";

const require = createRequire(import.meta.url);

const MISSED_READ = "tsx's reading of files, so writes in TypeScript and JSX files are not seen";

export interface Tsx {
  /** Whether the tsconfig.json sets `emitDecoratorMetadata`, which tsx ignores. */
  wantsDecoratorMetadata(): boolean;
  /** The file that tsx takes a specifier for. */
  resolve(specifier: string, parent: string): string | undefined;
  toCommonJs(code: string, filename: string): string;
  toModule(code: string, filename: string): Eventually<string>;
}

/** For a hook of tsx that we cannot run the file without. */
function failToHook(hook: string): never {
  reportFailedHook(`tsx's ${hook}, so TypeScript cannot be run`);
  throw new Error(`onwrite: could not hook into tsx's ${hook}. Install the version of tsx that onwrite depends on.`);
}

/** Runs `action` while `object` has other values. */
function swapped<Result>(object: object, values: object, action: () => Result): Result {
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

function takeCommonJsHooks(tsconfig: string | undefined) {
  const { register } = require("tsx/cjs/api") as { register(): void };
  const scratch = { _extensions: { ...internals._extensions }, _resolveFilename: nodeOwn.resolveFilename };
  return swapped(process.env, tsconfig ? { TSX_TSCONFIG_PATH: tsconfig } : {}, () =>
    swapped(Module, scratch, () => {
      const earlier = scratch._extensions[".ts"];
      register();
      const compile = scratch._extensions[".ts"];
      const resolveFilename = internals._resolveFilename;
      if (!compile || compile === earlier || resolveFilename === nodeOwn.resolveFilename) failToHook("require hooks");
      return { compile, resolveFilename };
    }),
  );
}

function takeLoadHook(tsconfig: string | undefined): Eventually<Load> {
  const options = { tsconfig: tsconfig ?? false };
  if (!runsHooksInThread) {
    // The query gives each tsconfig.json a copy of the module, which holds the options.
    const url = `${pathToFileURL(require.resolve("tsx/esm")).href}?${encodeURIComponent(tsconfig ?? "")}`;
    return import(url).then(async (tsx: { initialize?(options: object): Promise<void>; load?: Load }) => {
      if (!tsx.initialize || !tsx.load) failToHook("load hook");
      await tsx.initialize(options);
      return tsx.load;
    });
  }
  const { register } = require("tsx/esm/api") as { register(options: object): void };
  let load: Load | undefined;
  const registerHooks = (hooks: { load: Load }) => void (load = hooks.load);
  swapped(Module, { registerHooks, _resolveFilename: nodeOwn.resolveFilename }, () => register(options));
  return load ?? failToHook("load hook");
}

function createTsx(tsconfig: string | undefined): Tsx {
  let commonJs: ReturnType<typeof takeCommonJsHooks> | undefined;
  let load: Eventually<Load> | undefined;
  let wantsMetadata: boolean | undefined;
  return {
    wantsDecoratorMetadata() {
      if (!tsconfig) return false;
      const { parseTsconfig } = require("get-tsconfig") as typeof import("get-tsconfig");
      return (wantsMetadata ??= !!parseTsconfig(tsconfig).compilerOptions?.emitDecoratorMetadata);
    },
    resolve(specifier, parent) {
      commonJs ??= takeCommonJsHooks(tsconfig);
      const paths = createRequire(parent).resolve.paths(specifier) ?? [];
      try {
        const found = commonJs.resolveFilename(specifier, { id: parent, filename: parent, paths }, false);
        return path.isAbsolute(found) ? found : undefined;
      } catch {
        return undefined;
      }
    },
    toCommonJs(code, filename) {
      const { compile } = (commonJs ??= takeCommonJsHooks(tsconfig));
      const { readFileSync } = fs;
      // tsx reads the file itself, and has to get the text with our calls in it.
      let hasRead = false;
      const read = (...args: Parameters<typeof readFileSync>) => {
        if (args[0] !== filename) return readFileSync(...args);
        hasRead = true;
        return code;
      };
      let output: string | undefined;
      swapped(fs, { readFileSync: read }, () => compile({ _compile: (result) => (output = result) }, filename));
      if (!hasRead) reportFailedHook(MISSED_READ);
      return output ?? failToHook("compile step");
    },
    toModule(code, filename) {
      const context = { conditions: ["node", "import"], importAttributes: {} };
      let hasRead = false;
      const next = () => {
        hasRead = true;
        return { format: filename.endsWith(".json") ? "json" : "module", source: code };
      };
      const loaded = after((load ??= takeLoadHook(tsconfig)), (hook) =>
        hook(pathToFileURL(filename).href, context, next),
      );
      return after(loaded, ({ source }) => {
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

const instances = new Map<string | undefined, Tsx>();

/** tsx with the tsconfig.json that is nearest to a file. */
export function tsxFor(filename: string): Tsx {
  const tsconfig = nearestConfig(path.dirname(filename));
  if (!instances.has(tsconfig)) instances.set(tsconfig, createTsx(tsconfig));
  return instances.get(tsconfig)!;
}
