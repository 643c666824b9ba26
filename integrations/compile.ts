import type { BabelFileResult, TransformCaller } from "@babel/core";
import { stripBom } from "../files/bom.ts";
import { relativeName } from "../files/paths.ts";
import { isStackOverflow, sourceError, TOO_DEEP } from "../plugin/diagnostics/errors.ts";
import { readOptions, type Options } from "../plugin/options.ts";
import { traceBack, type Compiled } from "../plugin/origin/locate.ts";
import { parse } from "../plugin/origin/parse.ts";
import { createPlugin, type Api, type PluginHooks } from "../plugin/plugin.ts";
import type { Hooks } from "../plugin/types.ts";
import { loadBabel } from "./babel.ts";
import { mayWrite } from "./may-write.ts";

/** What to compile into one file. */
export interface Plan {
  options: Options;
  /** The options are those of `onwrite run`, on top of whatever the project compiles with. */
  isExtra?: boolean;
  /** More visitors. `id` stands for them in a cache. */
  extension?: { id: string; visitors: PluginHooks["extension"] } | undefined;
}

/** Gives the plan for a file's code; nothing if it is not worth parsing. */
export type Planner = (code: string) => Plan | undefined;

export function plannerFor(options: Options): Planner {
  const settings = readOptions(options);
  return (code) => (mayWrite(code, settings) ? { options } : undefined);
}

export interface Request extends Plan {
  code: string;
  filename: string;
  /** Sites are relative to this folder. */
  root: string;
  hooks?: Hooks;
  caller?: TransformCaller;
  /** An extension to parse the code by, where the file's own would mislead. */
  language?: string | undefined;
  /** The result's map leads on through this one. */
  inputMap?: object | undefined;
  /** Keeps each line where it is, for a tool that maps stack traces by its own record of `code`. */
  keepsLines?: boolean;
  /** `false` spares making a source map. */
  needsMap?: boolean;
}

const pluginWith =
  ({ options, isExtra, extension }: Plan, hooks: Hooks) =>
  (api: Api) =>
    createPlugin(api, options, { isExtra, extension: extension?.visitors, ...hooks });

/** The way back from another tool's output to the file that the user wrote. */
export const traceToSource = (compiled: Compiled, plan: Plan): ReturnType<typeof traceBack> =>
  traceBack(loadBabel(), compiled, (hooks) => pluginWith(plan, hooks));

/** Runs the plugin and nothing else: types, JSX and decorators stay for the host to compile. */
export function compile(request: Request): BabelFileResult {
  const { filename, root, hooks, caller, language, needsMap = true } = request;
  const babel = loadBabel();
  const name = relativeName(root, filename);
  const plugin = pluginWith(request, { isAlone: true, locate: undefined, siteFile: name, ...hooks });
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
      sourceMaps: needsMap,
      sourceFileName: filename,
      inputSourceMap: (request.inputMap ?? false) as never,
      ...(caller && { caller }),
      plugins: [plugin],
    })!;
  } catch (error) {
    const isTooDeep = isStackOverflow(error) || isStackOverflow((error as Error).cause);
    throw isTooDeep ? sourceError(`${name}: ${TOO_DEEP}`) : error;
  }
}

export const isChanged = (result: BabelFileResult): boolean => "onwriteHasEdits" in result.metadata!;
