// esbuild has no chain of transforms: the first plugin that loads a file has it, and no other sees it. If we loaded a file
// first, a plugin listed after us would lose it. So those plugins go first, and we instrument what they load. What a
// plugin listed before us loads is out of our reach, and that fails the build.
import path from "node:path";
import { SCRIPT_FILE } from "../../plugin/origin/parse.ts";
import type { Build, LoadArguments, LoadResult, Plugin } from "./esbuild-types.ts";

type Load = (file: LoadArguments, loaded?: LoadResult) => LoadResult | undefined;

const optionsOf = (build: Build) => build.config ?? build.initialOptions!;

const loadScripts = (build: Build, load: Load) => build.onLoad({ filter: SCRIPT_FILE, namespace: "file" }, load);

/** The builds that onwrite is in, each with the plugins whose `setup` is still to come. */
const builds = new WeakMap<object, { load: Load; waiting: Set<Plugin>; afterSetups(): void }>();
const wrapped = new WeakSet<Plugin>();

/**
 * Wraps a later plugin's `setup`, so that what its `onLoad` hooks give passes through ours. One plugin object may serve
 * several builds at once, so the wrapper is never removed. It does nothing in a build without us.
 */
function wrapSetup(plugin: Plugin): void {
  if (wrapped.has(plugin)) return;
  const { setup } = plugin;
  function followed(build: Build): unknown {
    const ours = builds.get(optionsOf(build));
    if (!ours?.waiting.delete(plugin)) return setup.call(plugin, build);
    const onLoad: Build["onLoad"] = (options, hook) =>
      build.onLoad(options, async (file) => {
        const loaded = await hook(file);
        return loaded?.contents === undefined ? loaded : (ours.load(file, loaded) ?? loaded);
      });
    const done = Promise.resolve(setup.call(plugin, { ...build, onLoad }));
    // Hooks run in the order of their plugins, so ours has to be one of the last plugin's.
    return ours.waiting.size ? done : done.then(() => (loadScripts(build, ours.load), ours.afterSetups()));
  }
  if (Reflect.set(plugin, "setup", followed)) wrapped.add(plugin);
}

/**
 * Has `load` called with what the later plugins load, and for each script that none of them loads. `afterSetups` is
 * called once they have all been set up.
 */
export function followLaterPlugins(build: Build, ours: Plugin, load: Load, afterSetups: () => void): void {
  const { plugins = [] } = optionsOf(build);
  // A tool may have wrapped our plugin in one of its own. Then we cannot tell which come later.
  const later = plugins.includes(ours) ? plugins.slice(plugins.indexOf(ours) + 1) : [];
  if (!later.length) {
    loadScripts(build, load);
    return afterSetups();
  }

  const waiting = new Set(later);
  builds.set(optionsOf(build), { load, waiting, afterSetups });
  later.forEach(wrapSetup);
  build.onEnd(() => {
    const [missed] = waiting;
    if (missed)
      throw new Error(`onwrite could not follow the plugin "${missed.name}". List that one before onwrite().`);
  });
}

/**
 * Fails the build if a plugin listed before ours has loaded a file with writes. `isLost` tells such a file: it has
 * writes, and never came to us. That takes the build's metafile, which a later plugin may ask for too. So this returns
 * the function that turns it on, once it is known whether anybody else wants it.
 */
export function failWhereLoadedEarlier(build: Build, ours: Plugin, root: string, isLost: (file: string) => boolean) {
  const options = optionsOf(build);
  if (!options.plugins?.length || options.plugins[0] === ours || options.plugins.length === 1) return () => {};
  let isWanted: boolean | undefined = true;
  build.onEnd((result) => {
    // The name of an input that is no file starts with its namespace, or is <stdin>.
    const names = Object.keys(result.metafile?.inputs ?? {}).filter((name) => !/[:<?]| with /.test(name));
    if (!isWanted) result.metafile = undefined;
    const lost = names.find((name) => isLost(path.resolve(root, name)));
    if (!lost) return;
    throw new Error(
      `onwrite cannot see the writes in ${lost}, because a plugin listed before it loads that file. List onwrite() first: it then instruments what the others load. Or add the file to "exclude".`,
    );
  });
  return () => {
    isWanted = options.metafile;
    options.metafile = true;
  };
}
