// Runs a TypeScript or JSX file that no other tool has compiled.
import { existsSync } from "node:fs";
import { relativeName } from "../../../files/paths.ts";
import { sourceError } from "../../../plugin/diagnostics/errors.ts";
import { differingText } from "../../../plugin/origin/locate.ts";
import { factsOf } from "./syntax-summary.ts";
import { orElse, type Eventually } from "../hook-api.ts";
import { instrument, type Loader } from "../instrument.ts";
import { tsxFor } from "./tsx.ts";
import { needsCompiler } from "./choose-compiler.ts";
import { warn } from "../warnings.ts";

export const isUncompiled = (filename: string, code: string): boolean =>
  needsCompiler(filename) && existsSync(filename) && differingText(filename, code) === undefined;

/** tsx names the place of a syntax error in a list of its own form. */
function blameFile(error: Error, name: string): never {
  const [, line, column, text] = /:(\d+):(\d+): ERROR: (.*)/.exec(error.message) ?? [];
  throw text ? sourceError(`${name}:${line}:${Number(column) + 1}: ${text}`) : error;
}

/**
 * NestJS and TypeORM read the types that `emitDecoratorMetadata` records, and crash far from the cause without them.
 * tsx cannot emit them: https://github.com/privatenumber/tsx/issues/347
 */
function warnOfMissingMetadata(loader: Loader, filename: string, code: string): void {
  const mayHaveDecorators = /(^|[\s(])@[\w$]/.test(code);
  if (!mayHaveDecorators || !tsxFor(filename).wantsDecoratorMetadata()) return;
  if (!factsOf(filename, loader.root).hasDecorators) return;
  warn(
    "tsconfig.json sets emitDecoratorMetadata, but onwrite runs TypeScript with tsx, which emits none. Code that reads it, such as NestJS, will fail. Let ts-node compile instead: onwrite run <flags> -- npx ts-node <file>, or with /register, add --require ts-node/register.",
  );
  loader.onUnsupported?.();
}

/** Our calls go in before tsx compiles, while every write is still as the user wrote it. */
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "commonjs"): string;
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "module"): Eventually<string>;
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "module" | "commonjs") {
  warnOfMissingMetadata(loader, filename, code);
  const instrumented = instrument(loader, { filename, code, format, isAsWritten: true });
  const tsx = tsxFor(filename);
  return orElse(
    () => (format === "module" ? tsx.toModule(instrumented, filename) : tsx.toCommonJs(instrumented, filename)),
    (error) => blameFile(error, relativeName(loader.root, filename)),
  );
}
