import type { BabelFileResult, PluginItem, TransformCaller } from "@babel/core";
import { relativeName } from "../plugin/context.ts";
import { isStackOverflow, sourceError, TOO_DEEP } from "../plugin/errors.ts";
import type { Options } from "../plugin/options.ts";
import { traceBack, type Compiled } from "../plugin/origin/locate.ts";
import { parse, stripBom } from "../plugin/origin/parse.ts";
import { createPlugin, type Api } from "../plugin/plugin.ts";
import type { Hooks } from "../plugin/types.ts";
import { loadBabel } from "./babel.ts";

export interface Request {
  code: string;
  filename: string;
  /** Sites are relative to this folder. */
  root: string;
  options: Options;
  hooks?: Hooks;
  caller?: TransformCaller;
  /** An extension to parse the code by, where the file's own would mislead. */
  language?: string | undefined;
  /** The result's map leads on through this one. */
  inputMap?: object | undefined;
  /** Keeps each line where it is, for a tool that maps stack traces by its own record of `code`. */
  keepsLines?: boolean;
  /** Runs after our plugin. */
  companion?: PluginItem | undefined;
}

const pluginWith = (options: Options, hooks: Hooks) => (api: Api) => createPlugin(api, options, hooks);

/** The way back from another tool's output to the file that the user wrote. */
export const traceToSource = (compiled: Compiled, options: Options): ReturnType<typeof traceBack> =>
  traceBack(loadBabel(), compiled, (hooks) => pluginWith(options, hooks));

/** Runs the plugin and nothing else: types, JSX and decorators stay for the host to compile. */
export function compile(request: Request): BabelFileResult {
  const { filename, root, options, hooks, caller, language, companion } = request;
  const babel = loadBabel();
  const name = relativeName(root, filename);
  const plugin = pluginWith(options, { locate: undefined, siteFile: name, ...hooks });
  const source = stripBom(request.code);
  const ast = parse(babel, source, language ? `${filename}.${language}` : filename, name);
  try {
    return babel.transformFromAstSync(ast, source, {
      babelrc: false,
      configFile: false,
      browserslistConfigFile: false,
      cloneInputAst: false,
      compact: false,
      retainLines: !!request.keepsLines,
      cwd: root,
      filename,
      sourceType: "unambiguous",
      sourceMaps: true,
      sourceFileName: filename,
      inputSourceMap: (request.inputMap ?? false) as never,
      ...(caller && { caller }),
      plugins: companion ? [plugin, companion] : [plugin],
    })!;
  } catch (error) {
    const isTooDeep = isStackOverflow(error) || isStackOverflow((error as Error).cause);
    throw isTooDeep ? sourceError(`${name}: ${TOO_DEEP}`) : error;
  }
}

export const isChanged = (result: BabelFileResult): boolean => "onwriteHasEdits" in result.metadata!;
