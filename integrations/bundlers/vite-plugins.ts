// The plugins behind /vite.
import { INTERNAL, REACT_INTERNAL } from "../../plugin/analysis/module-format.ts";
import { SCRIPT_FILE } from "../../plugin/origin/parse.ts";
import { PACKAGE } from "../own-files.ts";
import { loadFile } from "./esbuild-plugin.ts";
import { NAMES_INTERNAL as filter, transformModule, type PluginContext } from "./rollup-plugin.ts";
import type { Transformer } from "./transform.ts";
import { lastVitePlugin } from "./vite-last.ts";

/** The module through which the dev server's code reaches the runtime. Its own import is resolved as any other. */
const SERVED_RUNTIME = `\0${INTERNAL}`;
const RUNTIME_GLOBAL = "__onwriteRuntime";
const SERVED_RUNTIME_CODE = `import * as runtime from "${INTERNAL}";
export * from "${INTERNAL}";
if (!import.meta.env.SSR) Object.defineProperty(globalThis, "${RUNTIME_GLOBAL}", { value: runtime, configurable: true });`;

const SERVED_MODULES = new Map([
  [SERVED_RUNTIME, SERVED_RUNTIME_CODE],
  [`\0${REACT_INTERNAL}`, `export * from "${REACT_INTERNAL}";`],
]);

/** Dependencies reach the dev server already bundled, past our transform. So we join the tool that bundles them. */
export function dependencyOptions(transformer: Transformer, getRoot: () => string, hasRolldown: boolean): object {
  // Vite bundles them again when a plugin's name changes.
  const name = `onwrite:dependencies:${transformer.cacheKey}`;
  const ofDependencies: Transformer = {
    ...transformer,
    takes: (id, root) => id.includes("node_modules") && transformer.takes(id, root),
  };
  function transform(this: PluginContext, code: string, id: string) {
    return transformModule(this, ofDependencies, { id, code, root: getRoot() });
  }
  if (hasRolldown) return { rolldownOptions: { plugins: [{ name, transform }] } };
  const setup = (build: { onLoad(options: object, hook: (file: never) => unknown): void }) =>
    build.onLoad({ filter: SCRIPT_FILE, namespace: "file" }, (file) => loadFile(ofDependencies, getRoot(), file));
  return { esbuildOptions: { plugins: [{ name, setup }] } };
}

export function vitePlugins(transformer: Transformer): { name: string }[] {
  let root = process.cwd();
  const route = { transformer, url: `/@id/__x00__${INTERNAL}`, global: RUNTIME_GLOBAL };
  const last = () => lastVitePlugin("onwrite", () => route);

  const setup = {
    name: "onwrite:setup",
    /** Before Vite 7, this hook has no `this`. */
    config(this: { meta?: { rolldownVersion?: string } } | undefined) {
      return {
        resolve: { dedupe: [PACKAGE] },
        // A build bundles each worker apart, with these plugins alone.
        worker: { plugins: () => [last()] },
        optimizeDeps: {
          // Vite's scan cannot see an import that we add, and would reload the page on finding it.
          include: transformer.hasComponents ? [INTERNAL, REACT_INTERNAL] : [INTERNAL],
          ...(transformer.hasInclude && dependencyOptions(transformer, () => root, !!this?.meta?.rolldownVersion)),
        },
      };
    },
    configResolved(config: { root: string }) {
      root = config.root;
    },
    resolveId: { order: "pre", filter, handler: (id: string) => (SERVED_MODULES.has(id) ? id : undefined) },
    load: { order: "pre", filter, handler: (id: string) => SERVED_MODULES.get(id) },
  };
  return [setup, last()];
}
