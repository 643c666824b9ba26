import type { BabelFileResult, TransformCaller } from "@babel/core";
import { stripBom } from "../files/bom.ts";
import { relativeName } from "../files/paths.ts";
import { isStackOverflow, sourceError, TOO_DEEP } from "../plugin/diagnostics/errors.ts";
import { readOptions, type Options } from "../plugin/options.ts";
import { parse } from "../plugin/origin/parse.ts";
import { parsedFile, readUserSource } from "../plugin/origin/user-source.ts";
import { createStandalonePlugin } from "../plugin/plugin.ts";
import { createSurveyor, mayHaveMistakes } from "../plugin/survey.ts";
import type { Api, Integration, Types } from "../plugin/types.ts";
import { loadBabel } from "./babel.ts";
import { isDependency } from "./filter.ts";
import { readOnDisk, type OnDisk } from "./on-disk.ts";

/** What to compile into one file. */
export interface Plan {
  options: Options;
  /** The options are those of `onwrite run`, on top of whatever the project compiles with. */
  isFromCommand?: boolean;
  /** More visitors. `id` stands for them in a cache. */
  extraVisitors?: { id: string; visitors: Integration["extraVisitors"] } | undefined;
}

/** Gives the plan for a file's code; nothing if it is to be left alone. */
export type Planner = (code: string, filename: string) => Plan | undefined;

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
  /** For a caller that has read the file already. */
  onDisk?: OnDisk;
  /** Keeps each line where it is, for a tool that maps stack traces by its own record of `code`. */
  keepsLines?: boolean;
  /** `false` spares making a source map. */
  needsMap?: boolean;
}

/** The steps of one file's compilation. Each parses only what the steps before it have not. */
function prepare(request: Request) {
  const { filename, root, options, isFromCommand, extraVisitors, inputMap, caller, language } = request;
  const babel = loadBabel();
  const name = relativeName(root, filename);
  const code = stripBom(request.code);
  const settings = readOptions(options);
  const integration = { isFromCommand, extraVisitors: extraVisitors?.visitors, ...request.integration };
  const survey = createSurveyor(babel.types as Types, settings, integration);

  const { text, fileMap } = request.onDisk ?? readOnDisk(filename, root, code);
  // The project's own dist/app.js leads back to src/app.ts. A dependency's sites stay in the file that it ships.
  const map = isDependency(name) ? undefined : inputMap;
  const user = readUserSource(babel, survey, { filename, cwd: root, text, map });
  let parsed: ReturnType<typeof parse> | undefined;
  const ast = () => (parsed ??= parse(babel, code, language ? `${filename}.${language}` : filename, name));

  /** Most of the time goes into building scopes and printing, which a file with nothing for the visitors can skip. */
  const hasWork = (): boolean =>
    user
      ? user.hasWork
      : mayHaveMistakes(code) || survey(parsedFile(babel, ast(), code, root, filename), false).hasWork;

  const plugin = (api: Api) => createStandalonePlugin(api, settings, integration, { user, map, fileMap });
  const transform = (): BabelFileResult =>
    babel.transformFromAstSync(ast(), code, {
      babelrc: false,
      configFile: false,
      browserslistConfigFile: false,
      cloneInputAst: false,
      compact: false,
      retainLines: !!request.keepsLines,
      cwd: root,
      filename,
      sourceType: "unambiguous",
      sourceMaps: request.needsMap ?? true,
      sourceFileName: filename,
      inputSourceMap: (inputMap ?? false) as never,
      ...(caller && { caller }),
      plugins: [plugin],
    })!;
  return { hasWork, transform };
}

function namingTheFile<Result>({ root, filename }: Request, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const isTooDeep = isStackOverflow(error) || isStackOverflow((error as Error).cause);
    throw isTooDeep ? sourceError(`${relativeName(root, filename)}: ${TOO_DEEP}`) : error;
  }
}

/** Runs the plugin and nothing else: types, JSX and decorators stay for the host to compile. */
export const compile = (request: Request): BabelFileResult =>
  namingTheFile(request, () => prepare(request).transform());

/** The same, but it gives nothing for code that needs no change, and finds that out early where it can. */
export const compileIfNeeded = (request: Request): BabelFileResult | undefined =>
  namingTheFile(request, () => {
    const { hasWork, transform } = prepare(request);
    const result = hasWork() ? transform() : undefined;
    return result && "onwriteHasEdits" in result.metadata! ? result : undefined;
  });
