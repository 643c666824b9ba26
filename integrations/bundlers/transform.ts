// The step that every bundler's adapter shares: which modules to take, and what to make of one.
import { stripBom } from "../../files/bom.ts";
import { relativeName } from "../../files/paths.ts";
import { plainMap } from "../../files/source-maps.ts";
import { readOptions } from "../../plugin/options.ts";
import { differingText } from "../../plugin/origin/locate.ts";
import { isTypeScript } from "../../plugin/origin/parse.ts";
import type { Hooks } from "../../plugin/types.ts";
import { compile, isChanged, plannerFor, traceToSource, type Plan, type Planner } from "../compile.ts";
import { takeFilter, type Filter } from "../filter.ts";
import { FILE_OPTIONS, type BundlerOptions } from "../options.ts";
import { buildId } from "../own-files.ts";
import { locateByMap, locateByText } from "./locate-in-component.ts";

export const SCRIPT = /\.[cm]?[jt]sx?$/;
export const COMPONENT = /\.(vue|svelte)$/;
/** Svelte needs to see these writes as the user wrote them. */
const SVELTE_MODULE = /\.svelte\.[jt]s$/;
const INLINE_SCRIPT = /^html-proxy.*\.js$/;
const NOT_CODE = /(^|&)(raw|url|worker|sharedworker|inline)(&|$)|type=(style|custom)/;

/** Whether a module is taken before the bundler's other plugins, or after them. */
export type Pass = "pre" | "post";

export interface Module {
  /** The file's path, and perhaps a query. */
  id: string;
  code: string;
  root: string;
  /** The map from the user's file to `code`, if earlier plugins have changed it. */
  inputMap(): unknown;
  warn(message: string): void;
  chooseRuntime?: Hooks["chooseRuntime"];
  /** Whether the result's map has to lead on through `inputMap`, because the bundler will not join the two. */
  chainsMaps?: boolean;
}

export interface Transformer {
  /** Stands for the options and for our own code, in a bundler's persistent cache. */
  cacheKey: string;
  /** Whether dependencies may be among the modules. */
  hasInclude: boolean;
  passFor(id: string, root: string): Pass | undefined;
  transform(module: Module): { code: string; map: object } | undefined;
}

export function splitId(id: string): [filename: string, query: string] {
  const at = id.indexOf("?");
  return at < 0 ? [id, ""] : [id.slice(0, at), id.slice(at + 1)];
}

/** `knowsOnlyImport` is for Rollup and its kin. `onwrite run` chooses files and plans them by its `own` rules. */
export function createTransformer(
  given: BundlerOptions = {},
  knowsOnlyImport: boolean,
  own?: { filter: Filter; planFor: Planner },
): Transformer {
  const settings = readOptions(given, FILE_OPTIONS);
  const taken = takeFilter(given);
  const { filter, planFor } = own ?? { filter: taken.filter, planFor: plannerFor(taken.options) };

  /** Plain files come first, as the user wrote them. Components come last, once they are JavaScript. */
  function passFor(id: string, root: string): Pass | undefined {
    const [filename, query] = splitId(id);
    if (id.startsWith("\0") || NOT_CODE.test(query) || filename.includes("/.vite/") || !filter(filename, root))
      return undefined;
    // Vite hands over a Vue script by itself, and later strips its types without a map.
    if (COMPONENT.test(filename)) return knowsOnlyImport && query.includes("type=script") ? "pre" : "post";
    if (SVELTE_MODULE.test(filename)) return "post";
    return SCRIPT.test(filename) || INLINE_SCRIPT.test(query) ? "pre" : undefined;
  }

  function findOrigins(module: Module, filename: string, plan: Plan): Pick<Hooks, "locate"> & { hasNoSites?: true } {
    const { code } = module;
    const original = differingText(filename, code);
    if (original === undefined) return {};
    const locate = locateByText(stripBom(code), original);
    if (locate) return { locate };
    const map = plainMap(module.inputMap());
    const isComponent = COMPONENT.test(filename);
    if (!isComponent && !SVELTE_MODULE.test(filename)) return traceToSource({ filename, code, map }, plan);
    if (map) return { locate: locateByMap(code, original, map, isComponent) };
    if (settings.sites) {
      const name = relativeName(module.root, filename);
      module.warn(`${name} has no source map, so its changes have no site. Turn source maps on.`);
    }
    return { hasNoSites: true };
  }

  function transform(module: Module) {
    const { id, code, root, chooseRuntime } = module;
    const plan = planFor(code);
    if (!plan) return undefined;
    const [filename, query] = splitId(id);
    // A framework's own loader has not made it JavaScript.
    if (COMPONENT.test(filename) && /^\s*</.test(code)) return undefined;

    const { locate, hasNoSites } = findOrigins(module, filename, plan);
    const language = passFor(id, root) === "pre" ? /lang\.([jt]sx?)$/.exec(query)?.[1] : undefined;
    const inputMap = module.chainsMaps ? plainMap(module.inputMap()) : undefined;
    const result = compile({
      code,
      filename,
      root,
      language,
      inputMap,
      ...plan,
      ...(hasNoSites && { options: { ...plan.options, sites: false } }),
      hooks: { locate, chooseRuntime },
      caller: { name: "onwrite", ...(knowsOnlyImport && { supportsStaticESM: true }) },
    });
    if (!isChanged(result)) return undefined;

    const map = inputMap ? result.map! : { ...result.map!, sources: [filename] };
    // ts-loader would check our output, and not what the user wrote.
    const mayBeChecked = isTypeScript(`${filename}${language ? `.${language}` : ""}`) && !knowsOnlyImport;
    if (!mayBeChecked || result.code!.startsWith("#!")) return { code: result.code!, map };
    return { code: `// @ts-nocheck\n${result.code}`, map: { ...map, mappings: `;${map.mappings}` } };
  }

  const cacheKey = JSON.stringify([buildId(), given], (_, value: unknown) =>
    value instanceof RegExp ? String(value) : value,
  );
  return { cacheKey, hasInclude: given.include !== undefined, passFor, transform };
}
