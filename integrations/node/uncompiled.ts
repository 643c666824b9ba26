// Runs a TypeScript or JSX file that no other tool has compiled.
import { existsSync } from "node:fs";
import { relativeName } from "../../files/paths.ts";
import { sourceError } from "../../plugin/diagnostics/errors.ts";
import { differingText } from "../../plugin/origin/locate.ts";
import { orElse, type Eventually } from "./hook-types.ts";
import { instrument, type Loader } from "./source.ts";
import { tsxFor } from "./tsx.ts";
import { needsCompiler } from "./typescript.ts";

export const isUncompiled = (filename: string, code: string): boolean =>
  needsCompiler(filename) && existsSync(filename) && differingText(filename, code) === undefined;

/** tsx names the place of a syntax error in a list of its own form. */
function blameFile(error: Error, name: string): never {
  const [, line, column, text] = /:(\d+):(\d+): ERROR: (.*)/.exec(error.message) ?? [];
  throw text ? sourceError(`${name}:${line}:${Number(column) + 1}: ${text}`) : error;
}

/** Our calls go in before tsx compiles, while every write is still as the user wrote it. */
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "commonjs"): string;
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "module"): Eventually<string>;
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "module" | "commonjs") {
  const instrumented = instrument(loader, { filename, code, format, isAsWritten: true });
  const tsx = tsxFor(filename);
  return orElse(
    () => (format === "module" ? tsx.toModule(instrumented, filename) : tsx.toCommonJs(instrumented, filename)),
    (error) => blameFile(error, relativeName(loader.root, filename)),
  );
}
