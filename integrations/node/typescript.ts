import { createRequire } from "node:module";
import path from "node:path";
import type * as Esbuild from "esbuild";
import type * as Tsconfig from "get-tsconfig";
import { isTypeScript, sourceError } from "../parse.ts";

const require = createRequire(import.meta.url);
const configs = new Map<string, unknown>();

/** Whether Node needs more than our plugin to run this file. */
export const needsLowering = (filename: string): boolean => isTypeScript(filename) || filename.endsWith(".jsx");

/** The nearest tsconfig.json's compiler options, which decide what decorators, fields and JSX mean. */
export function compilerOptionsFor(filename: string): object {
  const { getTsconfig } = require("get-tsconfig") as typeof Tsconfig;
  return getTsconfig(path.dirname(filename), "tsconfig.json", configs)?.config.compilerOptions ?? {};
}

/** Compiles types, JSX and decorators away. An inline map in `code` is carried through. */
export function lower(code: string, filename: string, name: string, isModule: boolean): string {
  const { transformSync } = require("esbuild") as typeof Esbuild;
  try {
    return transformSync(code, {
      sourcefile: filename,
      loader: path.extname(filename).replace(/^\.[cm]?/, "") as Esbuild.Loader,
      format: isModule ? "esm" : "cjs",
      platform: "node",
      target: `node${process.versions.node}`,
      sourcemap: "inline",
      tsconfigRaw: { compilerOptions: compilerOptionsFor(filename) },
    }).code;
  } catch (error) {
    const first = (error as Esbuild.TransformFailure).errors?.[0];
    throw first?.location
      ? sourceError(`${name}:${first.location.line}:${first.location.column + 1}: ${first.text}`)
      : error;
  }
}

/** What else a relative import in a TypeScript file may mean: `./a.js` and `./a` are both `./a.ts`. */
export function alternativesTo(specifier: string, parent: string | undefined): string[] {
  if (!parent || !needsLowering(parent) || !specifier.startsWith(".")) return [];
  const compiled = /\.([cm]?)jsx?$/.exec(specifier);
  if (compiled) return [`.${compiled[1]}ts`, ".tsx"].map((extension) => specifier.slice(0, compiled.index) + extension);
  return ["", "/index"].flatMap((index) =>
    [".ts", ".tsx", ".js", ".jsx"].map((extension) => specifier + index + extension),
  );
}
