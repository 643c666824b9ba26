import { createRequire } from "node:module";
import path from "node:path";
import { relativeName } from "../../files/paths.ts";
import { INTERNAL } from "../../plugin/analysis/module-format.ts";
import type { BundlerOptions } from "../options.ts";
import { RUNTIME_FILES } from "../own-files.ts";
import type { RuntimeRoute } from "./runtime-route.ts";
import { createTransformer, type Transformer } from "./transform.ts";

/** The part of webpack's loader context that Rspack, Turbopack and thread-loader all have, or may have. */
interface LoaderContext {
  resourcePath: string;
  resourceQuery?: string;
  rootContext: string;
  loaders?: { path?: string }[];
  loaderIndex: number;
  _compiler?: { rspack?: unknown; name?: string };
  _module?: { type?: string; loaders?: unknown[] };
  getOptions(): BundlerOptions;
  emitWarning(warning: Error): void;
  callback(error: null, content: string | Buffer, map?: unknown): void;
}

const transformers = new WeakMap<object, Transformer>();

const isTakenAsData = ({ _module: module, loaders }: LoaderContext) =>
  !!module?.type?.startsWith("asset") ||
  !!loaders?.some(({ path }) => /[\\/](raw|file|url)-loader[\\/]/.test(path ?? ""));

function canResolveRuntime(filename: string): boolean {
  try {
    return !!createRequire(filename).resolve(INTERNAL);
  } catch {
    return false;
  }
}

function runtimeFor({ resourcePath, _module: module }: LoaderContext): RuntimeRoute {
  // A linked package may be unable to resolve our name, and a loader has no hook for resolving. So the import gets the
  // path of our file.
  const pathTo = (file: string) => `./${relativeName(path.dirname(resourcePath), file)}`;
  const sources = canResolveRuntime(resourcePath)
    ? undefined
    : { import: pathTo(RUNTIME_FILES.import), require: pathTo(RUNTIME_FILES.require) };
  return { sources, mayBeCommonJs: module?.type !== "javascript/esm" };
}

/** A webpack-style loader, for Turbopack and thread-loader too: `{ loader: "babel-plugin-onwrite/loader", options }`. */
export default function onwrite(this: unknown, content: string | Uint8Array, inputMap?: unknown): void {
  const context = this as LoaderContext;
  const options = context.getOptions();
  if (!transformers.has(options)) transformers.set(options, createTransformer(options, false));
  const { takes, transform } = transformers.get(options)!;
  const id = context.resourcePath + (context.resourceQuery ?? "");
  const root = context.rootContext;
  const isWanted = takes(id, root) && !isTakenAsData(context);
  const result =
    isWanted &&
    transform({
      id,
      code: content.toString(),
      root,
      inputMap,
      warn: (message) => context.emitWarning(new Error(`onwrite: ${message}`)),
      runtime: runtimeFor(context),
      build: context._compiler?.name ?? "",
    });
  if (result) context.callback(null, result.code, result.map);
  else context.callback(null, content as Buffer, inputMap);
}

/**
 * Loaders run from the last of the list to the first, and ts-loader, for one, has to get the user's code. Before any of
 * them runs, webpack calls this and lets it change the list. So we move to the front, wherever the config put us.
 */
export function pitch(this: unknown): void {
  const { loaders = [], loaderIndex, _compiler: compiler, _module: module } = this as LoaderContext;
  if (!compiler?.rspack) {
    // The module has a list of its own, where a loader's options are found by the same index.
    for (const list of new Set([loaders, module?.loaders])) list?.unshift(...list.splice(loaderIndex, 1));
  } else if (loaders.slice(0, loaderIndex).some(({ path }) => /[\\/]ts-loader\d*[\\/]/.test(path ?? ""))) {
    throw new Error(
      'onwrite: ts-loader would check our output, and not your code. Use babel-plugin-onwrite/rspack, or give this loader\'s rule enforce: "post".',
    );
  }
}

/** Asks for bytes, so that a file that is left alone keeps each of them. */
export const raw = true;
