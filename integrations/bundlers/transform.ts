// The step that every bundler's adapter shares: which modules to take, and what to make of one.
import { plainMap } from "../../files/source-maps.ts";
import { readOptions } from "../../plugin/options.ts";
import { SCRIPT_FILE } from "../../plugin/origin/parse.ts";
import { cached } from "../cache.ts";
import { compileIfNeeded, type Plan, type Planner } from "../compile.ts";
import { takeFilter, type Filter } from "../filter.ts";
import { readOnDisk } from "../on-disk.ts";
import { FILE_OPTIONS, type BundlerOptions } from "../options.ts";
import { buildId } from "../own-files.ts";
import { chooseBy, type RuntimeRoute } from "./runtime-route.ts";

export const COMPONENT_FILE = /\.(vue|svelte|astro)$/;

// These test the query of a module's id.
const INLINE_SCRIPT = /(^|&)html-proxy.*\.js$/;
const NOT_CODE = /(^|&)(raw|url|worker|sharedworker|inline)(&|$)|type=(style|custom)/;

/** A module as the bundler's other plugins have left it. */
export interface Module {
  /** The file's path, and perhaps a query. */
  id: string;
  code: string;
  root: string;
  /** The source map of `code`, from a bundler that expects ours to lead on through it. */
  inputMap?: unknown;
  /** For a bundler that takes no source map from us. */
  keepsLines?: boolean;
  /** `false` for a build that makes no source map. */
  needsMap?: boolean;
  runtime?: RuntimeRoute | undefined;
  isCovered?: boolean;
  /** Tells apart the builds that give one file different code, such as a client's and a server's. Each keeps its own cache entry. */
  build?: string;
  warn(message: string): void;
}

export interface Transformer {
  /** Stands for the options and for our own code, in a bundler's persistent cache. */
  cacheKey: string;
  /** Whether dependencies may be among the modules. */
  hasInclude: boolean;
  hasComponents?: boolean;
  takes(id: string, root: string): boolean;
  /** Gives nothing for a module that needs no change. */
  transform(module: Module): { code: string; map: object } | undefined;
}

export function splitId(id: string): [filename: string, query: string] {
  const at = id.indexOf("?");
  return at < 0 ? [id, ""] : [id.slice(0, at), id.slice(at + 1)];
}

/**
 * `knowsOnlyImport` is for a bundler that does not follow `require`, such as Rollup. `own` is for `onwrite run`, which
 * has its own rules for which files to take and what to compile into them.
 */
export function createTransformer(
  given: BundlerOptions = {},
  knowsOnlyImport: boolean,
  own?: { filter: Filter; planFor: Planner },
): Transformer {
  readOptions(given, FILE_OPTIONS);
  const taken = takeFilter(given);
  const { filter, planFor } = own ?? { filter: taken.filter, planFor: (): Plan => ({ options: taken.options }) };

  function takes(id: string, root: string): boolean {
    const [filename, query] = splitId(id);
    // Rollup marks a module that a plugin made up with \0, and Vite keeps its pre-bundled dependencies in .vite.
    if (id.startsWith("\0") || filename.includes("/.vite/") || NOT_CODE.test(query)) return false;
    const isCode = SCRIPT_FILE.test(filename) || COMPONENT_FILE.test(filename) || INLINE_SCRIPT.test(query);
    return isCode && filter(filename, root);
  }

  function transform({ id, code, root, warn, inputMap: givenMap, ...module }: Module) {
    const [filename, query] = splitId(id);
    // Under webpack we also get a .vue file before vue-loader has compiled it. Skip that pass: the text is still markup.
    if (COMPONENT_FILE.test(filename) && /^\s*</.test(code)) return undefined;
    const onDisk = readOnDisk(filename, root, code);
    const plan = planFor(onDisk.text ?? code, filename);
    if (!plan) return undefined;

    const { runtime, isCovered, keepsLines = false, needsMap = true } = module;
    const inputMap = givenMap ? plainMap(givenMap) : undefined;
    const isBundled = !own && !process.env.VITEST;
    const request = {
      filename,
      root,
      // Rolldown strips types after all plugins, so a component's script may still have them.
      language: /lang\.([jt]sx?)$/.exec(query)?.[1],
      keepsLines,
      needsMap,
      ...plan,
      caller: { name: "onwrite", ...(knowsOnlyImport && { supportsStaticESM: true }) },
    };
    // Vite's dev server puts a time or a hash in the query.
    const name = [{ ...request, extraVisitors: plan.extraVisitors?.id }, query.replace(/(^|&)[tv]=\w+/g, ""), module];
    const { output, warnings } = cached(root, name, [code, inputMap, onDisk, isBundled], () => {
      const warnings: string[] = [];
      const chooseRuntime = runtime && chooseBy(runtime);
      const integration = { chooseRuntime, isCovered, isBundled, warn: (text: string) => warnings.push(text) };
      const result = compileIfNeeded({ ...request, code, inputMap, onDisk, integration });
      const map = inputMap ? result?.map : { mappings: "", ...result?.map, sources: [filename] };
      return { output: result && { code: result.code!, map: map! }, warnings };
    });
    for (const warning of warnings) warn(warning);
    return output;
  }

  const cacheKey = JSON.stringify([buildId(), given], (_, value: unknown) =>
    value instanceof RegExp ? String(value) : value,
  );
  return { cacheKey, hasInclude: given.include !== undefined, hasComponents: !!given.components, takes, transform };
}
