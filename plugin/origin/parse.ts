import type { ParserOptions } from "@babel/core";
import type * as t from "@babel/types";
import { isStackOverflow, sourceError, TOO_DEEP } from "../diagnostics/errors.ts";
import type { Babel } from "../types.ts";

type ParserPlugins = NonNullable<ParserOptions["plugins"]>;

export const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;

/** Syntax that bundlers take, and that Babel parses only on request. */
const PROPOSALS = ["decoratorAutoAccessors", "exportDefaultFrom", "deferredImportEvaluation", "sourcePhaseImports"];

export const isTypeScript = (filename: string): boolean => /\.[cm]?tsx?$/.test(filename);

export function syntaxOf(code: string, filename: string): ("typescript" | "jsx" | "flow")[] {
  if (isTypeScript(filename)) return filename.endsWith("x") ? ["typescript", "jsx"] : ["typescript"];
  return /@flow\b/.test(code) ? ["flow", "jsx"] : ["jsx"];
}

function explain(error: unknown, name: string): unknown {
  if (isStackOverflow(error)) return sourceError(`${name}: ${TOO_DEEP}`);
  const { loc, message } = error as { loc?: { line: number; column: number }; message: string };
  if (!loc) return error;
  const reason = message.split("\n")[0]!.replace(/ \(\d+:\d+\)$/, "");
  return sourceError(`${name}:${loc.line}:${loc.column + 1}: ${reason}`);
}

type Parser = (code: string, options: ParserOptions) => t.File;

const parsers = new WeakMap<object, Parser>();

/** `parseSync` builds a config for each file, which takes a third as long as parsing it. So we ask Babel for its parser, once. */
function parserOf({ parseSync }: Babel): Parser {
  if (!parsers.has(parseSync)) {
    const parserOverride = (code: string, options: ParserOptions, parser: Parser) => {
      parsers.set(parseSync, parser);
      return parser(code, options);
    };
    const plugins = [{ visitor: {}, parserOverride }];
    parseSync("", { babelrc: false, configFile: false, browserslistConfigFile: false, plugins });
  }
  return parsers.get(parseSync)!;
}

/** Parses whatever the file's extension allows, with no Babel config. Errors call the file `name`. A tree that is not
 * printed may do without `attachComment`. */
export function parse(babel: Babel, code: string, filename: string, name: string, attachComment = true): t.File {
  // A UTF-16 byte-order mark, read as UTF-8.
  if (code.startsWith("\uFFFD\uFFFD")) throw sourceError(`${name} is UTF-16. Save it as UTF-8.`);
  const attempt = (decorators: "decorators" | "decorators-legacy") => {
    const plugins: string[] = [...syntaxOf(code, filename), decorators, ...PROPOSALS];
    if (babel.version.startsWith("7")) plugins.push("deprecatedImportAssert", "explicitResourceManagement");
    return parserOf(babel)(code, {
      sourceType: /\.m[jt]s$/.test(filename) ? "module" : "unambiguous",
      plugins: plugins as ParserPlugins,
      allowReturnOutsideFunction: true,
      allowUndeclaredExports: true,
      attachComment,
    });
  };
  try {
    return attempt("decorators");
  } catch (standard) {
    if (!code.includes("@")) throw explain(standard, name);
    // Only the older proposal has parameter decorators.
    try {
      return attempt("decorators-legacy");
    } catch (legacy) {
      const reach = (error: unknown) => (error as { pos?: number }).pos ?? 0;
      throw explain(reach(legacy) > reach(standard) ? legacy : standard, name);
    }
  }
}
