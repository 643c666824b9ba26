// The plugin behind /esbuild. Bun has the same interface, for `Bun.build` and for `Bun.plugin`.
import { readFileSync } from "node:fs";
import path from "node:path";
import { inlineMap, mapNamedIn } from "../../files/source-maps.ts";
import { INTERNAL } from "../../plugin/analysis/module-format.ts";
import { SCRIPT_FILE } from "../../plugin/origin/parse.ts";
import { failWhereLoadedEarlier, followLaterPlugins } from "./esbuild-order.ts";
import type { Build, LoadArguments, LoadResult } from "./esbuild-types.ts";
import type { Transformer } from "./transform.ts";

const IS_BUN = "bun" in process.versions;

/** As esbuild chooses it: the longest extension that has a loader decides, so ".worker.js" comes before ".js". */
function loaderOf(filename: string, loaders: Record<string, string>): string {
  const extensions = Object.keys(loaders).filter((extension) => extension && filename.endsWith(extension));
  const [longest] = extensions.sort((a, b) => b.length - a.length);
  return longest ? loaders[longest]! : path.extname(filename).replace(/^\.[cm]?/, "");
}

/**
 * Instruments a file, or what another plugin has `loaded` for it. Gives nothing if that needs no change.
 * `loaders` is the build's `loader` option, which may call a script data.
 */
export function loadFile(
  { takes, transform }: Transformer,
  root: string,
  { path: filename, namespace = "file", suffix = "", with: attributes }: LoadArguments,
  loaders: Record<string, string> = {},
  loaded?: LoadResult,
): LoadResult | undefined {
  const id = filename + suffix;
  const ownLoader = loaderOf(filename, loaders);
  const loader = loaded && loaded.loader !== "default" ? (loaded.loader ?? "js") : ownLoader;
  if (namespace !== "file" || attributes?.type || !SCRIPT_FILE.test(`.${loader}`) || !takes(id, root)) return undefined;

  const code = Buffer.from(loaded?.contents ?? readFileSync(filename)).toString();
  const warnings = [...(loaded?.warnings ?? [])];
  const result = transform({
    // The query tells the transformer in which language another plugin has left the code.
    id: loaded ? `${filename}?lang.${loader}` : id,
    code,
    root,
    inputMap: mapNamedIn(code, filename),
    keepsLines: IS_BUN,
    warn: (text) => warnings.push({ text }),
  });
  if (result) return { ...loaded, contents: result.code + inlineMap(result.map), loader, warnings };
  return warnings.length ? { ...loaded, contents: code, loader, warnings } : undefined;
}

/**
 * A linked package may be unable to resolve the import that we add to it. It is then resolved from the project's root.
 */
function resolveFromProject(build: Build, root: string): void {
  const isOurs = Symbol();
  build.onResolve(
    { filter: new RegExp(`^${INTERNAL}(/react)?$`) },
    async ({ path: source, kind, resolveDir, pluginData }) => {
      if (pluginData === isOurs) return undefined;
      const from = (folder: string) => build.resolve(source, { kind, resolveDir: folder, pluginData: isOurs });
      return (await from(resolveDir)).errors.length ? from(root) : undefined;
    },
  );
}

/** Under `Bun.plugin`, a hook has to load each file that its filter matches. So the filter leaves out what it can. */
function loadInBunRuntime(build: Build, transformer: Transformer): void {
  const filter = transformer.hasInclude ? /\.m?[jt]sx?$/ : /^(?!.*[\\/]node_modules[\\/]).*\.m?[jt]sx?$/;
  build.onLoad({ filter, namespace: "file" }, (file) => {
    return loadFile(transformer, process.cwd(), file) ?? { contents: readFileSync(file.path, "utf8") };
  });
}

export function esbuildPlugin(transformer: Transformer): { name: string; setup(build: unknown): void } {
  function setup(build: Build): void {
    if (!build.initialOptions) return loadInBunRuntime(build, transformer);
    const { absWorkingDir: root = process.cwd(), loader } = { ...build.config, ...build.initialOptions };
    const seen = new Set<string>();
    function load(file: LoadArguments, loaded?: LoadResult) {
      seen.add(file.path);
      return loadFile(transformer, root, file, loader, loaded);
    }
    // A rebuild may give a file to another plugin.
    build.onStart?.(() => seen.clear());
    const isLost = (file: string) => !seen.has(file) && !!loadFile(transformer, root, { path: file }, loader);
    followLaterPlugins(build, plugin, load, failWhereLoadedEarlier(build, plugin, root, isLost));
    if (!IS_BUN) resolveFromProject(build, root);
  }
  const plugin = { name: "onwrite", setup };
  return plugin;
}
