// Module hooks. Newer Nodes call `load` and `resolve` in the program's thread; Node 20 loads this file in a thread
// of its own, which builds the loader again from `Recipe`.
import { existsSync, readFileSync } from "node:fs";
import type { LoadFnOutput, LoadHook, ResolveFnOutput, ResolveHook } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { EXTENSIONS, isWanted, sourceFor, type Loader } from "./source.ts";
import { alternativesTo, needsLowering } from "./typescript.ts";

/** A module whose `createLoader(data)` makes the loader. */
export interface Recipe {
  url: string;
  data: unknown;
}

/** The file behind a URL, if the loader has any business with it. Command-line scripts often have no extension. */
export function fileOf(loader: Loader, url: string): string | undefined {
  if (!url.startsWith("file:")) return undefined;
  const filename = fileURLToPath(url);
  const extension = path.extname(filename);
  if (extension && !EXTENSIONS.includes(extension)) return undefined;
  return needsLowering(filename) || isWanted(loader, filename) ? filename : undefined;
}

/** The specifier that a TypeScript file means, where the one it wrote names no file. */
export function respell(specifier: string, parent: string | undefined): string {
  const alternatives = alternativesTo(specifier, parent);
  const exists = (candidate: string) => existsSync(path.resolve(path.dirname(parent!), candidate));
  if (!alternatives.length || (path.extname(specifier) && exists(specifier))) return specifier;
  return alternatives.find(exists) ?? specifier;
}

export const parentFile = (url: string | undefined): string | undefined =>
  url?.startsWith("file:") ? fileURLToPath(url) : undefined;

export function substituted(
  loader: Loader | undefined,
  specifier: string,
  parentUrl: string | undefined,
  resolved: ResolveFnOutput,
): ResolveFnOutput {
  const url = loader?.substitute?.(specifier, parentUrl, resolved.url);
  return url ? { url, format: "module", shortCircuit: true } : resolved;
}

export const textOf = (source: LoadFnOutput["source"]): string =>
  typeof source === "string" ? source : new TextDecoder().decode(source as Uint8Array);

/** Absent while its own modules load, which already pass through these hooks. */
let loader: Loader | undefined;

export async function initialize({ url, data }: Recipe): Promise<void> {
  loader = ((await import(url)) as { createLoader(data: unknown): Loader }).createLoader(data);
}

export const resolve: ResolveHook = async (specifier, context, next) =>
  substituted(
    loader,
    specifier,
    context.parentURL,
    await next(respell(specifier, parentFile(context.parentURL)), context),
  );

export const load: LoadHook = async (url, context, next) => {
  const filename = loader && fileOf(loader, url);
  if (!loader || !filename) return next(url, context);
  // CommonJS goes back to Node without a source, and so through the real `require`, where we meet it again.
  if (needsLowering(filename)) {
    const { code, isModule } = sourceFor(loader, readFileSync(filename, "utf8"), filename, false)!;
    return isModule
      ? { format: "module", source: code, shortCircuit: true }
      : { format: "commonjs", shortCircuit: true };
  }
  const loaded = await next(url, context);
  const source = loaded.format === "module" && sourceFor(loader, textOf(loaded.source), filename, false);
  return source ? { ...loaded, source: source.code } : loaded;
};
