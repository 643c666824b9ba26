import { createRequire } from "node:module";
import path from "node:path";
import { INTERNAL } from "../../plugin/analysis/module-format.ts";
import { PACKAGE } from "../own-files.ts";
import { loadHook } from "./esbuild-plugin.ts";
import { transformHook, vitePlugin } from "./rollup-plugins.ts";
import { SCRIPT, type Transformer } from "./transform.ts";
import { askVueForMaps, type ViteConfig } from "./vue-maps.ts";

/** Vite 5 has no environments, and gives `config` no context before Vite 7. */
interface HookContext {
  meta?: { rolldownVersion?: string };
  environment?: { config: ViteConfig };
}

/** Dependencies reach the dev server already bundled, past our transform. So we join the tool that bundles them. */
export function dependencyOptions(transformer: Transformer, getRoot: () => string, hasRolldown: boolean): object {
  // Vite bundles them again when a plugin's name changes.
  const name = `onwrite:dependencies:${transformer.cacheKey}`;
  const ofDependencies: Transformer = {
    ...transformer,
    passFor: (id, root) => (id.includes("node_modules") ? transformer.passFor(id, root) : undefined),
  };
  if (hasRolldown)
    return { rolldownOptions: { plugins: [{ name, transform: transformHook(ofDependencies, "pre", getRoot) }] } };
  const setup = (build: { onLoad(options: object, hook: unknown): void }) =>
    build.onLoad({ filter: SCRIPT, namespace: "file" }, loadHook(ofDependencies, getRoot, {}));
  return { esbuildOptions: { plugins: [{ name, setup }] } };
}

/** React Compiler has to see a component as the user wrote it, so we move behind the plugin that may run it. */
function followReactCompiler({ root, plugins }: ViteConfig & { root: string }, ours: { name: string }): void {
  try {
    createRequire(path.join(root, "package.json")).resolve("babel-plugin-react-compiler");
  } catch {
    return;
  }
  const from = plugins.findIndex(({ name }) => name === ours.name);
  const to = plugins.findLastIndex(({ name, enforce }) => enforce === "pre" && /babel|compiler/i.test(name));
  if (from >= 0 && to > from) plugins.splice(to, 0, ...plugins.splice(from, 1));
}

export function vitePlugins(transformer: Transformer): { name: string }[] {
  let config: (ViteConfig & { root: string }) | undefined;
  const getRoot = () => config?.root ?? process.cwd();
  const passes = () => [vitePlugin(transformer, "pre", getRoot), vitePlugin(transformer, "post", getRoot)] as const;
  const restoreMaps = new WeakMap<object, () => void>();
  const [first, last] = passes();

  const main = {
    ...first,
    config(this: HookContext | undefined) {
      return {
        resolve: { dedupe: [PACKAGE] },
        // A build bundles each worker apart, with these plugins alone.
        worker: { plugins: passes },
        optimizeDeps: {
          // Vite's scan cannot see an import that we add, and would reload the page on finding it.
          include: [INTERNAL],
          ...(transformer.hasInclude && dependencyOptions(transformer, getRoot, !!this?.meta?.rolldownVersion)),
        },
      };
    },
    configResolved(resolved: NonNullable<typeof config>) {
      config = resolved;
      followReactCompiler(resolved, first);
    },
    buildStart(this: HookContext) {
      restoreMaps.set(this.environment ?? config!, askVueForMaps(this.environment?.config ?? config!));
    },
    buildEnd(this: HookContext) {
      restoreMaps.get(this.environment ?? config!)?.();
    },
  };
  return [main, last];
}
