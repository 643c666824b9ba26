// Runs a TypeScript or JSX file that no other tool has compiled.
import { existsSync } from "node:fs";
import { relativeName } from "../../../files/paths.ts";
import { sourceError } from "../../../plugin/diagnostics/errors.ts";
import { differingText } from "../../../files/disk.ts";
import { onError, type MaybePromise } from "../hook-api.ts";
import { instrument, type Loader } from "../instrument.ts";
import { warn } from "../warnings.ts";
import { isTypeScriptOrJsx } from "./choose-compiler.ts";
import { syntaxSummary } from "./syntax-summary.ts";
import { tsxFor } from "./tsx.ts";

/** Whether `code` is still the TypeScript or JSX on disk, so that no other hook has compiled it. */
export const isUncompiled = (filename: string, code: string): boolean =>
  isTypeScriptOrJsx(filename) && existsSync(filename) && differingText(filename, code) === undefined;

/** tsx passes on esbuild's "app.ts:3:7: ERROR: …", with a long stack. Give it the form of our own syntax errors. */
function throwAsSourceError(error: Error, name: string): never {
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
  if (!syntaxSummary(filename, loader.root).hasDecorators) return;
  warn(
    "tsconfig.json sets emitDecoratorMetadata, but onwrite runs TypeScript with tsx, which emits none. Code that reads it, such as NestJS, will fail. Let ts-node compile instead: onwrite run <flags> -- npx ts-node <file>, or with /register, add --require ts-node/register.",
  );
  loader.onUnsupported?.();
}

/** Instruments first and compiles second, so that every write is still as the user wrote it. */
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "commonjs"): string;
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "module"): MaybePromise<string>;
export function compileWithTsx(loader: Loader, filename: string, code: string, format: "module" | "commonjs") {
  warnOfMissingMetadata(loader, filename, code);
  const instrumented = instrument(loader, { filename, code, format, isAsWritten: true });
  const tsx = tsxFor(filename);
  return onError(
    () => (format === "module" ? tsx.toModule(instrumented, filename) : tsx.toCommonJs(instrumented, filename)),
    (error) => throwAsSourceError(error, relativeName(loader.root, filename)),
  );
}
