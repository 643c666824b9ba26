export interface ViteConfig {
  plugins: { name: string; enforce?: string; api?: unknown }[];
  build: { sourcemap: boolean | string };
}

/**
 * Vue's plugin makes no source maps in a build that emits none, and without them we cannot tell where a write is.
 * This turns them on while modules are transformed. Returns the function that undoes it, before files are written.
 */
export function askVueForMaps({ plugins, build }: ViteConfig): () => void {
  const vue = plugins.find(({ name }) => name === "vite:vue")?.api as { options: object } | undefined;
  const { sourcemap } = build;
  if (vue && !sourcemap) {
    // Older versions of the plugin look at its own options, newer ones at the environment's.
    vue.options = { ...vue.options, sourceMap: true };
    build.sourcemap = "hidden";
  }
  return () => void (build.sourcemap = sourcemap);
}
