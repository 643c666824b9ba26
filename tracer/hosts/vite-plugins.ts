// The plugins that are added to a traced Vite. Under Vitest and SSR the code will run in Node, where the tracer is loaded
// already. Otherwise it will run in a page, which gets the tracer as a module of its own.
import { readFileSync } from "node:fs";
import path from "node:path";
import { createTransformer, splitId, type Transformer } from "../../integrations/bundlers/transform.ts";
import { lastVitePlugin } from "../../integrations/bundlers/vite-last.ts";
import { dependencyOptions } from "../../integrations/bundlers/vite-plugins.ts";
import { cacheFolder } from "../../integrations/cache.ts";
import { inIsolation } from "../../integrations/node/isolation.ts";
import { buildId, OWN_FOLDER, RUNTIME_FILES } from "../../integrations/own-files.ts";
import { TRACER_GLOBAL, type Query } from "../core/query.ts";
import type { Output } from "../node/output.ts";
import { conditionSource } from "../protocol/condition.ts";
import { addNote } from "../protocol/notes.ts";
import type { Session } from "../protocol/session.ts";
import { createFileFilter } from "../transform/file-filter.ts";
import { createPlanner } from "../transform/plan.ts";
import { receiveFromPages, type ViteServer } from "./vite-pages.ts";

const PAGE_MODULE = "/@onwrite/trace.js";

/** Where `PAGE_MODULE` leaves the runtime, for code that cannot import it. */
const RUNTIME_GLOBAL = `${TRACER_GLOBAL}Runtime`;

const RUNTIME_PATH = /\/dist\/runtime\/internal\.js$/;

interface InlineConfig {
  plugins?: unknown[];
  cacheDir?: string;
}

type DefineCacheKey = (generator: (module: { id: string }) => false | undefined) => void;

/** What Vitest passes to `configureVitest`. Its release 4 has the function under the second name, and 3 under neither. */
interface VitestContext {
  project: { config: { browser?: { enabled?: boolean } } };
  defineCacheKeyGenerator?: DefineCacheKey;
  experimental_defineCacheKeyGenerator?: DefineCacheKey;
}

const BROWSER_MODE =
  "Vitest's browser mode runs its tests outside Node. Add --browser.enabled=false, or trace the page: onwrite run … -- vite";

function transformerFor(session: Session, isOfDependency = false): Transformer {
  const filter = createFileFilter(session, false);
  const { command, root, watch, include, isDeep, hasVariables, hasCreated } = session;
  const planFor = createPlanner(session);
  const { takes, transform } = createTransformer({}, true, {
    filter: (filename, root) => !path.normalize(filename).startsWith(OWN_FOLDER) && filter(filename, root),
    // A pre-bundled dependency may run where no tracer is loaded, as in a worker. So it gets no calls to the tracer.
    planFor(code, filename) {
      const plan = planFor(code, filename);
      return plan && isOfDependency ? { ...plan, extraVisitors: undefined } : plan;
    },
  });
  return {
    cacheKey: JSON.stringify([
      buildId(),
      root,
      include,
      command === "run" && [watch, isDeep, hasVariables, hasCreated],
    ]),
    hasInclude: session.include.length > 0,
    takes: (id, root) => !id.startsWith(PAGE_MODULE) && takes(id, root),
    transform(module) {
      addNote(session, { kind: "tracedFile", name: splitId(module.id)[0] });
      const runtime = { global: { name: RUNTIME_GLOBAL } };
      return inIsolation(() => transform(isOfDependency ? { ...module, runtime } : module));
    },
  };
}

/** The text of `PAGE_MODULE`: the settings, then the bundle of `browser/client.ts`. */
function pageModule(session: Session): string {
  const { command, watch, isDeep, hasVariables, hasCreated, hasStack, hasBreak, when } = session;
  const query: Query = { command, watch, isDeep, hasVariables, hasCreated, hasStack, hasBreak };
  const condition = when === undefined ? "undefined" : `function (change) { ${conditionSource(when)} }`;
  const needsEntries = command !== "run" || !session.isQuiet || session.json !== undefined || hasBreak;
  const settings = `{ query: ${JSON.stringify(query)}, condition: ${condition}, needsEntries: ${needsEntries}, hot: import.meta.hot }`;
  return `const ONWRITE_PAGE = ${settings};\n${readFileSync(new URL("../browser/client.js", import.meta.url), "utf8")}`;
}

function tracePlugins(session: Session, output: Output): object[] {
  const getRoot = () => session.root;
  const transformer = transformerFor(session);
  let isVitest = false;
  let isBrowserMode = false;

  const last = lastVitePlugin("onwrite:trace:transform", (isForServer) => {
    if (isBrowserMode) return undefined;
    const url = isVitest || isForServer ? RUNTIME_FILES.import : PAGE_MODULE;
    return { transformer, url, global: RUNTIME_GLOBAL, root: session.root };
  });

  const server = {
    name: "onwrite:trace",
    enforce: "pre",
    config(this: { meta?: { rolldownVersion?: string } } | undefined, config: InlineConfig) {
      isVitest = !!process.env.VITEST;
      // For a test in jsdom, Vite refuses to read a file outside the project, as ours are under npx. So Node loads them.
      if (isVitest) return { test: { server: { deps: { external: [RUNTIME_PATH] } } } };
      const forDependencies = transformerFor(session, true);
      return {
        // Our plugins make Vite pre-bundle the dependencies again. A folder of our own keeps the project's cache intact.
        cacheDir: path.join(
          cacheFolder(session.root),
          `vite-${path.basename(config.cacheDir ?? "")}`,
          "node_modules",
          ".vite",
        ),
        optimizeDeps: transformer.hasInclude
          ? dependencyOptions(forDependencies, getRoot, !!this?.meta?.rolldownVersion)
          : {},
      };
    },
    // Vitest 4 starts a second server for the browser, on which `configureVitest` is not called.
    configResolved({ plugins }: { plugins: { name: string }[] }) {
      isBrowserMode ||= plugins.some(({ name }) => name === "vitest:browser:tests");
    },
    configureVitest({ project, defineCacheKeyGenerator, experimental_defineCacheKeyGenerator }: VitestContext) {
      isBrowserMode = !!project.config.browser?.enabled;
      if (isBrowserMode) output.warnUnreachable(BROWSER_MODE);
      // Vitest caches compiled modules on disk, and would serve those of another query. `false` keeps a module out.
      const define = defineCacheKeyGenerator ?? experimental_defineCacheKeyGenerator;
      define?.(({ id }) => (transformer.takes(id, session.root) ? false : undefined));
    },
    configureServer(vite: ViteServer) {
      if (!isVitest) receiveFromPages(session, output, vite);
    },
    resolveId: (id: string) => (id === PAGE_MODULE ? id : undefined),
    load: (id: string) => (id === PAGE_MODULE ? pageModule(session) : undefined),
    transformIndexHtml: {
      order: "pre",
      // First in the page, so that it sees every Proxy being made.
      handler: () => [{ tag: "script", attrs: { type: "module", src: PAGE_MODULE }, injectTo: "head-prepend" }],
    },
  };
  return [server, last];
}

const traced = new WeakSet<object>();

/** The config that Vite starts from, with our plugins after the project's. */
export function withTracing(
  session: Session,
  output: Output,
  config: InlineConfig,
  command: string,
  isPreview: unknown,
): InlineConfig {
  if (command === "build" || isPreview === true) {
    const why =
      command === "build"
        ? "vite build only bundles the code, and runs none of it"
        : "vite preview serves code that is already built";
    output.warnUnreachable(`${why}. Trace the dev server: onwrite run … -- vite`);
    return config;
  }
  // When Vite restarts, it passes in the config that we returned before.
  if (config.plugins?.some((plugin) => traced.has(plugin as object))) return config;
  const plugins = tracePlugins(session, output);
  for (const plugin of plugins) traced.add(plugin);
  return { ...config, plugins: [...(config.plugins ?? []), ...plugins] };
}
