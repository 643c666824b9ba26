// The plugins that a traced Vite gets. They compile for this process under Vitest and SSR, and else for the page.
import { readFileSync } from "node:fs";
import path from "node:path";
import { vitePlugin } from "../../integrations/bundlers/rollup-plugins.ts";
import { createTransformer, splitId, type Transformer } from "../../integrations/bundlers/transform.ts";
import { dependencyOptions } from "../../integrations/bundlers/vite-plugins.ts";
import { folderFor } from "../../integrations/node/cache.ts";
import { buildId, OWN_FOLDER, RUNTIME_FILES } from "../../integrations/own-files.ts";
import type { RuntimeChoice } from "../../plugin/types.ts";
import { conditionSource } from "../protocol/condition.ts";
import { addNote } from "../protocol/notes.ts";
import type { Session } from "../protocol/session.ts";
import { TRACER, type Hunt } from "../core/query.ts";
import { traceFilter } from "./loader.ts";
import type { Output } from "../node/output.ts";
import { receiveFromPages, type ViteServer } from "./vite-pages.ts";
import { createPlanner } from "../transform/plan.ts";

const PAGE_MODULE = "/@onwrite/trace.js";

interface InlineConfig {
  plugins?: unknown[];
  cacheDir?: string;
}

function transformerFor(session: Session, runtime: RuntimeChoice): Transformer {
  const filter = traceFilter(session, false);
  const planFor = createPlanner(session);
  const isOfDependency = runtime.format === "global";
  const { passFor, transform } = createTransformer({}, true, {
    filter: (filename, root) => !filename.startsWith(OWN_FOLDER) && filter(filename, root),
    // A bundled dependency may load where the tracer has not, as in a worker.
    planFor: (code) => ({ ...planFor(code), ...(isOfDependency && { extension: undefined }) }),
  });
  return {
    cacheKey: JSON.stringify([buildId(), session.watch, session.include, session.isDeep]),
    hasInclude: session.include.length > 0,
    passFor: (id, root) => (id.startsWith(PAGE_MODULE) ? undefined : passFor(id, root)),
    transform(module) {
      addNote(session, { kind: "file", name: splitId(module.id)[0] });
      return transform({ ...module, chooseRuntime: () => runtime });
    },
  };
}

/** The runtime and the tracer in one module, with the hunt in front. */
function pageModule(session: Session): string {
  const { watch, isDeep, hasVariables, hasCreated, hasStack, hasBreak, when } = session;
  const hunt: Hunt = { watch, isDeep, hasVariables, hasCreated, hasStack, hasBreak };
  const condition = when === undefined ? "undefined" : `function (change) { ${conditionSource(when)} }`;
  const needsEntries = !session.isQuiet || session.json !== undefined || hasBreak;
  const settings = `{ hunt: ${JSON.stringify(hunt)}, condition: ${condition}, needsEntries: ${needsEntries}, hot: import.meta.hot }`;
  return `const ONWRITE_PAGE = ${settings};\n${readFileSync(new URL("../browser/client.js", import.meta.url), "utf8")}`;
}

function tracePlugins(session: Session, output: Output): object[] {
  const getRoot = () => session.root;
  const forNode = transformerFor(session, { format: "import", source: RUNTIME_FILES.import });
  const forPage = transformerFor(session, { format: "import", source: PAGE_MODULE });
  let isVitest = false;

  const passes = (["pre", "post"] as const).map((pass) => {
    const [node, page] = [forNode, forPage].map((transformer) => vitePlugin(transformer, pass, getRoot).transform);
    return {
      name: `onwrite:trace:${pass}`,
      enforce: pass,
      transform(this: never, code: string, id: string, options?: { ssr?: boolean }) {
        return (isVitest || options?.ssr ? node! : page!).call(this, code, id);
      },
    };
  });

  const server = {
    name: "onwrite:trace",
    enforce: "pre",
    config(this: { meta?: { rolldownVersion?: string } } | undefined, config: InlineConfig) {
      isVitest = !!process.env.VITEST;
      if (isVitest) return undefined;
      const forDependencies = transformerFor(session, { format: "global", source: `${TRACER}Runtime` });
      return {
        // Vite would bundle the dependencies again for our plugins, over those of the project's own runs.
        cacheDir: path.join(
          folderFor(session.root),
          `vite-${path.basename(config.cacheDir ?? "")}`,
          "node_modules",
          ".vite",
        ),
        optimizeDeps: forPage.hasInclude
          ? dependencyOptions(forDependencies, getRoot, !!this?.meta?.rolldownVersion)
          : {},
      };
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
  return [server, ...passes];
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
  // A restart comes back with the config that we made.
  if (config.plugins?.some((plugin) => traced.has(plugin as object))) return config;
  const plugins = tracePlugins(session, output);
  for (const plugin of plugins) traced.add(plugin);
  return { ...config, plugins: [...(config.plugins ?? []), ...plugins] };
}
