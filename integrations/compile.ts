import path from "node:path";
import type { BabelFileResult, PluginItem, TransformCaller } from "@babel/core";
import type { Hooks } from "../plugin/context.ts";
import type { Options } from "../plugin/options.ts";
import { createPlugin, isStackOverflow, TOO_DEEP } from "../plugin/plugin.ts";
import { loadBabel } from "./babel.ts";
import { parse, sourceError } from "./parse.ts";

export interface Request {
  code: string;
  filename: string;
  /** Sites are relative to this folder. */
  root: string;
  options: Options;
  hooks?: Hooks;
  caller?: TransformCaller;
  /** Whether the map should lead on through one that the file itself names. */
  followsOwnMap?: boolean;
  /** Runs after our plugin. */
  companion?: PluginItem | undefined;
}

export const relativeName = (root: string, filename: string): string =>
  path.relative(root, filename).split(path.sep).join("/");

export const stripBom = (code: string): string => code.replace(/^\uFEFF/, "");

/** Runs the plugin and nothing else: types, JSX and decorators stay for the host to compile. */
export function compile({
  code,
  filename,
  root,
  options,
  hooks,
  caller,
  companion,
  followsOwnMap,
}: Request): BabelFileResult {
  const name = relativeName(root, filename);
  const plugin = (api: Parameters<typeof createPlugin>[0]) => createPlugin(api, options, hooks);
  const source = stripBom(code);
  const ast = parse(source, filename, name);
  try {
    return loadBabel().transformFromAstSync(ast, source, {
      babelrc: false,
      configFile: false,
      browserslistConfigFile: false,
      cloneInputAst: false,
      compact: false,
      cwd: root,
      filename,
      sourceType: "unambiguous",
      sourceMaps: true,
      sourceFileName: filename,
      ...(!followsOwnMap && { inputSourceMap: false as never }),
      ...(caller && { caller }),
      plugins: companion ? [plugin, companion] : [plugin],
    })!;
  } catch (error) {
    const isTooDeep = isStackOverflow(error) || isStackOverflow((error as Error).cause);
    throw isTooDeep ? sourceError(`${name}: ${TOO_DEEP}`) : error;
  }
}

export const siteCount = (result: BabelFileResult): number =>
  (result.metadata as unknown as { onwrite: { sites: unknown[] } }).onwrite.sites.length;
