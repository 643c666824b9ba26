// Transforming last in Vite. The dev server differs from a build in two ways: it has no `options` hook in which to
// reorder the plugins, and by our turn it has rewritten every import to a URL, so the import that we add must be one too.
import path from "node:path";
import { reportFailedHook } from "../failed-hooks.ts";
import { isOurs, moveLast, transformModule, withOursLast, type PluginContext } from "./rollup-plugin.ts";
import type { RuntimeRoute } from "./runtime-route.ts";
import type { Transformer } from "./transform.ts";

interface VitePlugin {
  name: string;
  outputOptions?: unknown;
  transform?: { order?: string };
}

interface BuildOptions {
  sourcemap?: unknown;
  rollupOptions?: { plugins?: unknown; output?: { sourcemap?: unknown } | { sourcemap?: unknown }[] };
}

export interface ViteConfig {
  root: string;
  base: string;
  cacheDir: string;
  build: BuildOptions;
  command: "build" | "serve";
  plugins: VitePlugin[];
  test?: { browser?: { enabled?: boolean } };
}

interface ModuleGraph {
  getModuleById(id: string): { importers: Set<unknown> } | undefined;
}

/** Vite 5 has no environments. */
interface ViteContext extends PluginContext {
  environment?: {
    config: { isBundled?: boolean; build: BuildOptions };
    plugins: VitePlugin[];
    moduleGraph?: ModuleGraph;
  };
}

/** Vitest 4 has the function under the second name, and 3 under neither. */
interface VitestContext {
  vitest: { config: { coverage: { enabled: boolean; provider?: string } } };
  defineCacheKeyGenerator?(generator: () => string): void;
  experimental_defineCacheKeyGenerator?(generator: () => string): void;
}

/** How one module is compiled, and how it reaches the runtime. */
export interface Route {
  transformer: Transformer;
  /** What the dev server's modules import: a URL, without the project's `base`. */
  url: string;
  /** The global in which the module at `url` leaves the runtime, for a classic script. */
  global: string;
  /** By default, Vite's own. */
  root?: string;
}

const everyFormat = (source: string) => ({ import: source, require: source });

/** A plugin with an `outputOptions` hook may still turn source maps on. */
const mayMakeMap = ({ sourcemap, rollupOptions }: BuildOptions, plugins: VitePlugin[]) =>
  !!sourcemap ||
  [rollupOptions?.output].flat().some((output) => output?.sourcemap) ||
  [...plugins, rollupOptions?.plugins]
    .flat(Infinity)
    .some((plugin) => (plugin as VitePlugin | undefined)?.outputOptions);

function checkOrder(plugins: VitePlugin[]): void {
  const later = plugins.slice(plugins.findIndex(isOurs)).find((it) => !isOurs(it) && it.transform?.order === "post");
  if (later) reportFailedHook(`the end of Vite's list of plugins, so ${later.name} gets instrumented code`);
}

/** `routeFor` is told whether a module will run on a server. It gives nothing to leave the module alone. */
export function lastVitePlugin(name: string, routeFor: (isForServer: boolean) => Route | undefined) {
  let config: ViteConfig | undefined;
  let server: { moduleGraph: ModuleGraph } | undefined;
  let isCovered = false;

  const isInVitestProcess = () => !!config?.test && !config.test.browser?.enabled && !!process.env.VITEST;

  function transform(this: ViteContext, code: string, id: string, options?: { ssr?: boolean }) {
    const { environment } = this;
    const route = routeFor(!!options?.ssr);
    // Vite has bundled the dependencies into this folder, our own runtime among them.
    if (!route || (config && id.startsWith(`${config.cacheDir}/deps`))) return undefined;
    const { transformer, url, global, root = config?.root ?? process.cwd() } = route;
    let runtime: RuntimeRoute | undefined;
    const isServed = config?.command === "serve" && !environment?.config.isBundled;
    // Vitest also runs the modules of a test with `environment: "jsdom"` itself.
    if (isServed && (options?.ssr || isInVitestProcess())) runtime = { sources: everyFormat(url), isImported: true };
    else if (isServed) {
      const importers = (environment ?? server)?.moduleGraph?.getModuleById(id)?.importers;
      const isImported = !id.includes("type=classic") && (id.includes("html-proxy") || !!importers?.size);
      const served = path.posix.join(config!.base, url);
      // The dev server also serves classic workers and scripts, which cannot have an `import` statement.
      runtime = { sources: everyFormat(served), isImported, global: { name: global, url: served } };
    }
    const build = options?.ssr ? "server" : "client";
    const needsMap =
      config?.command !== "build" || mayMakeMap((environment?.config ?? config).build, (environment ?? config).plugins);
    return transformModule(this, transformer, { id, code, root, runtime, isCovered, build, needsMap });
  }

  return {
    name,
    enforce: "post",
    options: moveLast,
    configResolved(resolved: ViteConfig) {
      config = resolved;
      resolved.plugins.splice(0, Infinity, ...withOursLast(resolved.plugins));
    },
    configureServer(started: NonNullable<typeof server>) {
      server = started;
    },
    configureVitest({ vitest, ...context }: VitestContext) {
      const { enabled, provider } = vitest.config.coverage;
      isCovered = enabled && provider !== "istanbul";
      // Vitest caches compiled modules on disk, and knows nothing of our options or our version.
      const defineKey = context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator;
      defineKey?.(() => `${routeFor(true)?.transformer.cacheKey} ${isCovered}`);
    },
    buildStart(this: ViteContext) {
      if (config?.command === "serve") checkOrder((this.environment ?? config).plugins);
    },
    transform: { order: "post", handler: transform },
  };
}
