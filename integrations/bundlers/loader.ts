import { createRequire } from "node:module";
import path from "node:path";
import { relativeName } from "../../files/paths.ts";
import { INTERNAL, moduleFormat } from "../../plugin/analysis/module-format.ts";
import type { Hooks } from "../../plugin/types.ts";
import type { BundlerOptions } from "../options.ts";
import { RUNTIME_FILES } from "../own-files.ts";
import { createTransformer, type Transformer } from "./transform.ts";

/** The part of webpack's loader context that Rspack, Turbopack and thread-loader all have, or may have. */
interface LoaderContext {
  resourcePath: string;
  resourceQuery?: string;
  rootContext: string;
  loaders?: { path?: string }[];
  _module?: { type?: string };
  getOptions(): BundlerOptions;
  emitWarning(warning: Error): void;
  callback(error: null, content: string | Buffer, map?: unknown): void;
}

const transformers = new WeakMap<object, Transformer>();

const isTakenAsData = ({ _module: module, loaders }: LoaderContext) =>
  !!module?.type?.startsWith("asset") ||
  !!loaders?.some(({ path }) => /[\\/](raw|file|url)-loader[\\/]/.test(path ?? ""));

/** A linked package need not depend on us, and a loader cannot add to the bundler's resolving. So it names our file. */
function runtimeFor(filename: string): Hooks["chooseRuntime"] {
  try {
    createRequire(filename).resolve(INTERNAL);
    return undefined;
  } catch {
    return (program, pass) => {
      const format = moduleFormat(program, pass);
      return { format, source: `./${relativeName(path.dirname(filename), RUNTIME_FILES[format])}` };
    };
  }
}

/** A webpack-style loader, for Turbopack and thread-loader too: `{ loader: "babel-plugin-onwrite/loader", options }`. */
export default function onwrite(this: unknown, content: string | Uint8Array, inputMap?: unknown): void {
  const context = this as LoaderContext;
  const options = context.getOptions();
  if (!transformers.has(options)) transformers.set(options, createTransformer(options, false));
  const { passFor, transform } = transformers.get(options)!;
  const id = context.resourcePath + (context.resourceQuery ?? "");
  const root = context.rootContext;
  const isWanted = passFor(id, root) && !isTakenAsData(context);
  const result =
    isWanted &&
    transform({
      id,
      code: content.toString(),
      root,
      inputMap: () => inputMap,
      warn: (message) => context.emitWarning(new Error(`onwrite: ${message}`)),
      chooseRuntime: runtimeFor(context.resourcePath),
      chainsMaps: true,
    });
  if (result) context.callback(null, result.code, result.map);
  else context.callback(null, content as Buffer, inputMap);
}

/** Asks for bytes, so that a file that is left alone keeps each of them. */
export const raw = true;
