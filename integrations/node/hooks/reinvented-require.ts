// Before Node 26, CommonJS that comes out of the hooks for `import` with a source gets a stand-in for `require`.
// That loads each file through the same hooks, gives it the same stand-in, and never reaches `_compile`.
import type { Loaded } from "../hook-api.ts";
import { hasStandIn, standInLinksImports } from "../node-internals.ts";

/** An `import()` that could be of a `file:` URL. To the hooks, it looks just like a call of the stand-in. */
const URL_IMPORT = /\bimport\s*\((?!\s*["'](?!file:))/;

interface Holder {
  mayImportUrl: boolean;
}

export function trackStandInRequire() {
  /** The files that have the stand-in. */
  const holders = new Map<string | undefined, Holder>();
  /** Which of those asked for each URL. */
  const askers = new Map<string, Holder>();

  const isSurelyRequired = (url: string) => askers.get(url)?.mayImportUrl === false;

  /** Supplying a missing source would take the real `require` from an imported file, so for that we have to be sure. */
  const runsCommonJs = (url: string, { format, source }: Loaded) =>
    format === "commonjs" && (source == null ? isSurelyRequired(url) : askers.has(url));

  return {
    runsCommonJs,
    /** Whether this CommonJS file was perhaps asked for by the stand-in, in which case we never get its source. */
    mayGoUnseen: (url: string, { format, source }: Loaded) =>
      hasStandIn && format === "commonjs" && source == null && askers.get(url)?.mayImportUrl === true,
    /** Whether this ES module would fail if we gave it an import. */
    forbidsImports: (url: string) => !standInLinksImports && isSurelyRequired(url),
    noteResolved(specifier: string, parentUrl: string | undefined, url: string): void {
      // The stand-in finds the file by itself, and asks the hooks for its URL.
      const asker = specifier.startsWith("file:") && holders.get(parentUrl);
      if (asker) askers.set(url, asker);
    },
    noteLoaded(url: string, loaded: Loaded, text: () => string): void {
      const runsItsSource = loaded.source != null && !loaded.shouldBeReloadedByCJSLoader;
      if (runsCommonJs(url, loaded) || (runsItsSource && loaded.format?.startsWith("commonjs")))
        holders.set(url, { mayImportUrl: URL_IMPORT.test(text()) });
    },
  };
}
