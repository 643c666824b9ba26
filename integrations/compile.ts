import type { BabelFileResult, TransformCaller } from "@babel/core";
import { stripBom } from "../files/bom.ts";
import { relativeName } from "../files/paths.ts";
import { isStackOverflow, sourceError, TOO_DEEP } from "../plugin/diagnostics/errors.ts";
import { readOptions, type Options } from "../plugin/options.ts";
import { parse } from "../plugin/origin/parse.ts";
import { createStandalonePlugin } from "../plugin/plugin.ts";
import type { Api, Integration } from "../plugin/types.ts";
import { loadBabel } from "./babel.ts";
import { isDependency } from "./filter.ts";
import { mayWrite } from "./may-write.ts";

/** What to compile into one file. */
export interface Plan {
  options: Options;
  /** The options are those of `onwrite run`, on top of whatever the project compiles with. */
  isFromCommand?: boolean;
  /** More visitors. `id` stands for them in a cache. */
  extraVisitors?: { id: string; visitors: Integration["extraVisitors"] } | undefined;
}

/** Gives the plan for a file's code; nothing if it is not worth parsing. */
export type Planner = (code: string, filename: string) => Plan | undefined;

export function plannerFor(options: Options): Planner {
  const settings = readOptions(options);
  return (code) => (mayWrite(code, settings) ? { options } : undefined);
}

export interface Request extends Plan {
  code: string;
  filename: string;
  /** Sites are relative to this folder. */
  root: string;
  integration?: Integration;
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

/** Runs the plugin and nothing else: types, JSX and decorators stay for the host to compile. */
export function compile(request: Request): BabelFileResult {
  const {
    filename,
    root,
    options,
    isFromCommand,
    extraVisitors,
    inputMap,
    caller,
    language,
    needsMap = true,
  } = request;
  const babel = loadBabel();
  const name = relativeName(root, filename);
  // The project's own dist/app.js leads back to src/app.ts. A dependency's sites stay in the file that it ships.
  const followedMap = isDependency(name) ? undefined : inputMap;
  const integration = {
    isFromCommand,
    extraVisitors: extraVisitors?.visitors,
    inputMap: followedMap,
    ...request.integration,
  };
  const plugin = (api: Api) => createStandalonePlugin(api, options, integration);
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
      inputSourceMap: (inputMap ?? false) as never,
      ...(caller && { caller }),
      plugins: [plugin],
    })!;
  } catch (error) {
    const isTooDeep = isStackOverflow(error) || isStackOverflow((error as Error).cause);
    throw isTooDeep ? sourceError(`${name}: ${TOO_DEEP}`) : error;
  }
}

export const isChanged = (result: BabelFileResult): boolean => "onwriteHasEdits" in result.metadata!;
