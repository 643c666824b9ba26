// The plugin behind /rollup and /rolldown, and the heart of /vite. The three tools share one plugin interface.
//
// Other plugins match code by its shape. TanStack Start, for one, looks for `createServerFn().handler(…)` to keep a
// function's body out of the browser. So we transform last, and they all get the user's code.
import path from "node:path";
import { INTERNAL, REACT_INTERNAL } from "../../plugin/analysis/module-format.ts";
import type { Module, Transformer } from "./transform.ts";

export interface PluginContext {
  warn(message: string): void;
  getModuleInfo(id: string): { attributes?: { type?: string } } | null;
  resolve(source: string, importer: string | undefined, options: object): Promise<{ id: string } | null>;
}

/** A hook's filter. It spares Rolldown a call into JavaScript for every import. Older tools ignore it. */
export const NAMES_INTERNAL = { id: new RegExp(INTERNAL) };

/** Whether a plugin is one of ours that transforms. Vite copies plugins, so they are known by name. */
export function isOurs(plugin: unknown): boolean {
  const { name = "", transform } = (plugin ?? {}) as { name?: string; transform?: unknown };
  return /^onwrite\b/.test(name) && !!transform;
}

/** A list of plugins with ours at the end. `order: "post"` alone would leave us before a later plugin that asks the same. */
export function withOursLast<Plugin>(plugins: Plugin[]): Plugin[] {
  return [...plugins.filter((plugin) => !isOurs(plugin)), ...plugins.filter(isOurs)];
}

export function transformModule(
  context: Pick<PluginContext, "warn">,
  { takes, transform }: Transformer,
  module: Omit<Module, "warn">,
) {
  return takes(module.id, module.root) ? transform({ ...module, warn: (text) => context.warn(text) }) : undefined;
}

/** The `options` hook, in which a build lets a plugin change the list of plugins. */
export const moveLast = (options: { plugins?: unknown }) => ({
  ...options,
  plugins: withOursLast([options.plugins].flat(Infinity)),
});

export function rollupPlugins(transformer: Transformer): { name: string }[] {
  const root = process.cwd();

  /** A linked package may be unable to resolve the import that we add to it. It is then resolved from the project. */
  async function resolveId(this: PluginContext, source: string, importer: string | undefined, options: object) {
    if (source !== INTERNAL && source !== REACT_INTERNAL) return null;
    const from = (file: string | undefined) => this.resolve(source, file, { ...options, skipSelf: true });
    return (await from(importer)) ?? from(path.join(root, "package.json"));
  }

  function transform(this: PluginContext, code: string, id: string) {
    // `with { type: "text" }` asks for the file as data.
    return this.getModuleInfo(id)?.attributes?.type
      ? undefined
      : transformModule(this, transformer, { id, code, root });
  }

  const plugin = {
    name: "onwrite",
    options: moveLast,
    resolveId: { order: "pre", filter: NAMES_INTERNAL, handler: resolveId },
    transform: { order: "post", handler: transform },
  };
  return [plugin];
}
