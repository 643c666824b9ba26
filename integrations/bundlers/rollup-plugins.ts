// The plugins behind /rollup, /rolldown and /vite, which share one interface.
import path from "node:path";
import { INTERNAL } from "../../plugin/analysis/module-format.ts";
import type { Pass, Transformer } from "./transform.ts";

interface PluginContext {
  warn(message: string): void;
  getCombinedSourcemap?(): unknown;
  getModuleInfo(id: string): { attributes?: { type?: string } } | null;
  resolve(source: string, importer: string | undefined, options: object): Promise<{ id: string } | null>;
}

const NAMES = { pre: "onwrite", post: "onwrite:components" };

/** The `transform` hook for one pass. */
export function transformHook({ passFor, transform }: Transformer, pass: Pass, getRoot: () => string) {
  return function (this: PluginContext, code: string, id: string) {
    const root = getRoot();
    if (passFor(id, root) !== pass) return undefined;
    return transform({
      id,
      code,
      root,
      inputMap: () => this.getCombinedSourcemap?.(),
      warn: (message) => this.warn(message),
    });
  };
}

/** A linked package need not depend on us: the project does. */
function resolveFromProject(getRoot: () => string) {
  return async function (this: PluginContext, source: string, importer: string | undefined, options: object) {
    if (source !== INTERNAL) return null;
    const from = (file: string | undefined) => this.resolve(source, file, { ...options, skipSelf: true });
    return (await from(importer)) ?? from(path.join(getRoot(), "package.json"));
  };
}

/** Rollup and Rolldown know no `enforce`: there a hook asks for its own place. */
export function rollupPlugins(transformer: Transformer): { name: string }[] {
  const root = process.cwd();
  const plugin = (order: Pass) => {
    const hook = transformHook(transformer, order, () => root);
    function handler(this: PluginContext, code: string, id: string) {
      // `with { type: "text" }` asks for the file as data.
      return this.getModuleInfo(id)?.attributes?.type ? undefined : hook.call(this, code, id);
    }
    return { name: NAMES[order], transform: { order, handler } };
  };
  const first = { ...plugin("pre"), resolveId: { order: "pre", handler: resolveFromProject(() => root) } };
  return [first, plugin("post")];
}

export const vitePlugin = (transformer: Transformer, enforce: Pass, getRoot: () => string) => ({
  name: NAMES[enforce],
  enforce,
  transform: transformHook(transformer, enforce, getRoot),
});
