// When a `load` hook or type stripping supplies the source of an imported CommonJS file, Node before 26 gives that file
// what it calls a "re-invented `require`": https://github.com/nodejs/node/issues/59666
//
// That function loads files through the hooks for `import`, passes itself on to them, and never calls `_compile`, where
// we instrument CommonJS. So the `load` hook has to instrument those files. Node does not mark them, so we work out
// which they are: the re-invented `require` finds a file by itself, and then asks the hooks for its `file:` URL.
import type { LoadResult } from "../hook-api.ts";
import { hasReinventedRequire, reinventedRequireLinksImports } from "../node-internals.ts";

/** An `import()` that could be given a `file:` URL. To the hooks, it looks just like the re-invented `require`. */
const URL_IMPORT = /\bimport\s*\((?!\s*["'](?!file:))/;

/** `"maybe"` where the file that asked also has a `URL_IMPORT`. */
type Certainty = "surely" | "maybe";

export function trackReinventedRequire() {
  /** For each file that has the re-invented `require`: how sure it is that a URL it asks for is being required. */
  const parents = new Map<string | undefined, Certainty>();
  /** The URLs that those files asked for. */
  const required = new Map<string, Certainty>();

  /**
   * Whether the re-invented `require` will run this CommonJS file. To instrument a file that came with no source, we
   * must supply one. If it was imported after all, that would cost it the real `require`, so then we have to be sure.
   */
  const willRun = (url: string, { format, source }: LoadResult) =>
    format === "commonjs" && (source == null ? required.get(url) === "surely" : required.has(url));

  return {
    willRun,
    /** Whether it may run this CommonJS file, though we are too unsure to instrument it. */
    mayRunUnseen: (url: string, { format, source }: LoadResult) =>
      hasReinventedRequire && format === "commonjs" && source == null && required.get(url) === "maybe",
    /** Whether this ES module would fail to load if we added the runtime's import to it. */
    forbidsImports: (url: string) => !reinventedRequireLinksImports && required.get(url) === "surely",
    onResolved(specifier: string, parentUrl: string | undefined, url: string): void {
      const certainty = specifier.startsWith("file:") && parents.get(parentUrl);
      if (certainty) required.set(url, certainty);
    },
    onLoaded(url: string, loaded: LoadResult, readCode: () => string): void {
      const runsFromSource = loaded.source != null && !loaded.shouldBeReloadedByCJSLoader;
      if (willRun(url, loaded) || (runsFromSource && loaded.format?.startsWith("commonjs")))
        parents.set(url, URL_IMPORT.test(readCode()) ? "maybe" : "surely");
    },
  };
}
