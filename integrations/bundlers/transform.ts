// The step that every bundler's adapter shares: which modules to take, and what to make of one.
import { plainMap } from "../../files/source-maps.ts";
import { readOptions } from "../../plugin/options.ts";
import { SCRIPT_FILE } from "../../plugin/origin/parse.ts";
import { differingText } from "../../plugin/origin/user-source.ts";
import type { Integration } from "../../plugin/types.ts";
import { compile, isChanged, plannerFor, type Planner } from "../compile.ts";
import { takeFilter, type Filter } from "../filter.ts";
import { FILE_OPTIONS, type BundlerOptions } from "../options.ts";
import { buildId } from "../own-files.ts";

export const COMPONENT_FILE = /\.(vue|svelte|astro)$/;

// These test the query of a module's id.
const INLINE_SCRIPT = /(^|&)html-proxy.*\.js$/;
const NOT_CODE = /(^|&)(raw|url|worker|sharedworker|inline)(&|$)|type=(style|custom)/;

/** A module as the bundler's other plugins have left it. */
export interface Module extends Pick<Integration, "chooseRuntime" | "isCovered"> {
  /** The file's path, and perhaps a query. */
  id: string;
  code: string;
  root: string;
  /** The source map of `code`, from a bundler that expects ours to lead on through it. */
  inputMap?: unknown;
  /** For a bundler that takes no source map from us. */
  keepsLines?: boolean;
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
  const { filter, planFor } = own ?? { filter: taken.filter, planFor: plannerFor(taken.options) };

  function takes(id: string, root: string): boolean {
    const [filename, query] = splitId(id);
    // Rollup marks a module that a plugin made up with \0, and Vite keeps its pre-bundled dependencies in .vite.
    if (id.startsWith("\0") || filename.includes("/.vite/") || NOT_CODE.test(query)) return false;
    const isCode = SCRIPT_FILE.test(filename) || COMPONENT_FILE.test(filename) || INLINE_SCRIPT.test(query);
    return isCode && filter(filename, root);
  }

  function transform({ id, code, root, keepsLines = false, chooseRuntime, isCovered, warn, ...module }: Module) {
    const [filename, query] = splitId(id);
    // Under webpack we also get a .vue file before vue-loader has compiled it. Skip that pass: the text is still markup.
    if (COMPONENT_FILE.test(filename) && /^\s*</.test(code)) return undefined;
    const plan = planFor(differingText(filename, code) ?? code, filename);
    if (!plan) return undefined;

    const inputMap = plainMap(module.inputMap);
    const result = compile({
      code,
      filename,
      root,
      // Rolldown strips types after all plugins, so a component's script may still have them.
      language: /lang\.([jt]sx?)$/.exec(query)?.[1],
      inputMap,
      keepsLines,
      ...plan,
      integration: { chooseRuntime, isCovered, warn, isBundled: !own && !process.env.VITEST },
      caller: { name: "onwrite", ...(knowsOnlyImport && { supportsStaticESM: true }) },
    });
    if (!isChanged(result)) return undefined;
    return { code: result.code!, map: inputMap ? result.map! : { ...result.map!, sources: [filename] } };
  }

  const cacheKey = JSON.stringify([buildId(), given], (_, value: unknown) =>
    value instanceof RegExp ? String(value) : value,
  );
  return { cacheKey, hasInclude: given.include !== undefined, hasComponents: !!given.components, takes, transform };
}
