// Adds our calls to one file's code, through the cache. Every hook ends here.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { stripBom } from "../../files/bom.ts";
import { relativeName } from "../../files/paths.ts";
import { inlineMap, mapNamedIn } from "../../files/source-maps.ts";
import type { Integration, SiteInfo } from "../../plugin/types.ts";
import { compileIfNeeded, type Plan, type Planner } from "../compile.ts";
import { isDependency, type Filter } from "../filter.ts";
import { readOnDisk, type OnDisk } from "../on-disk.ts";
import { OWN_FOLDER, RUNTIME_FILES } from "../own-files.ts";
import { cached } from "../cache.ts";
import { warn } from "./warnings.ts";

/** What to instrument, and how. `/register` makes one (register-loader.ts), and `onwrite run` another. */
export interface Loader {
  /** Sites and filters are relative to this folder. */
  root: string;
  filter: Filter;
  planFor: Planner;
  /** Told of each file that loads, and whether the filter takes it. */
  onFile?: (filename: string, isWanted: boolean) => void;
  /** Told when a file is not in the cache. Returns what to call once it is compiled. */
  onCompile?: (filename: string) => (() => void) | undefined;
  /** Told after a warning that a file cannot run as its author meant, which explains a crash that follows. */
  onUnsupported?: () => void;
  /** Takes the warning that a dependency's imports cannot be seen, which is otherwise printed. */
  onHiddenImports?: ((warning: string) => void) | undefined;
  /** Gives an edit to make in an ES module instead of instrumenting it. The command hooks into Vite this way. */
  patch?: (filename: string) => ((code: string) => string) | undefined;
}

export interface Source {
  filename: string;
  code: string;
  /** How Node will run it; absent if Node will tell by its syntax. */
  format: "module" | "commonjs" | undefined;
  /** Whether to parse the code by the file's extension. False for a .ts file that a tool has made JavaScript. */
  isAsWritten: boolean;
  /** Where the code's source map is, if not in a comment. */
  map?: () => object | undefined;
}

/** In characters. */
const LARGE_FILE = 500_000;

/** Whether V8 counts coverage: for c8 and `node --test`, or for tap. */
const IS_COVERED = !!process.env.NODE_V8_COVERAGE || process.env._TAPJS_PROCESSINFO_COVERAGE_ === "1";

/** Compiled code names the runtime by its full path, since the project may not have this package installed. */
const RUNTIME_SOURCES = { import: pathToFileURL(RUNTIME_FILES.import).href, require: RUNTIME_FILES.require };

export const isWanted = ({ filter, root }: Loader, filename: string): boolean =>
  !filename.startsWith(OWN_FOLDER) && filter(filename, root);

/** How source maps are used for one file. */
interface Mapping {
  /** Another hook has compiled the file, so the code is not the text on disk. */
  isCompiled: boolean;
  /** The output gets a map. */
  needsMap: boolean;
  /** The map that came with the code. */
  map: object | undefined;
}

function mappingFor(root: string, source: Source, isCompiled: boolean): Mapping {
  const { filename, code } = source;
  const isInDependency = isDependency(relativeName(root, filename));
  // For a large dependency, making a map takes longer than all the rest. It gets none, and keeps its line numbers.
  const needsMap = isCompiled || code.length < LARGE_FILE || !isInDependency;
  const map = needsMap ? (source.map?.() ?? mapNamedIn(code, filename)) : undefined;
  return { isCompiled, needsMap, map };
}

/** What the cache holds for a file. */
interface CacheEntry {
  /** Absent if the code needs no call of ours. */
  output?: string;
  warnings: string[];
  /** The files that its sites name, relative to the root. */
  siteFiles?: string[];
}

function build(
  root: string,
  plan: Plan,
  source: Source,
  onDisk: OnDisk,
  { isCompiled, needsMap, map }: Mapping,
): CacheEntry {
  const { filename, code } = source;
  const chooseRuntime: Integration["chooseRuntime"] = (_program, _pass, usualFormat) => {
    const format = source.format ? (source.format === "module" ? "import" : "require") : usualFormat();
    return { format, source: RUNTIME_SOURCES[format] };
  };
  const warnings: string[] = [];
  const result = compileIfNeeded({
    code,
    filename,
    root,
    ...plan,
    onDisk,
    needsMap,
    language: source.isAsWritten ? undefined : source.format === "module" ? "mjs" : "js",
    integration: { chooseRuntime, isCovered: IS_COVERED, warn: (message) => warnings.push(message) },
    inputMap: map,
    keepsLines: isCompiled || !needsMap,
  });
  if (!result) return { warnings };
  const { sites } = (result.metadata as unknown as { onwrite: { sites: SiteInfo[] } }).onwrite;
  // The file's own map no longer fits its columns.
  if (!needsMap) return { output: result.code!.replace(/\/\/# sourceMappingURL=\S*\s*$/, ""), warnings };
  const sources = result.map!.sources.map((name) => (name === filename ? pathToFileURL(filename).href : name));
  const siteFiles = [...new Set(sites.map(({ site }) => site.replace(/:\d+:\d+$/, "")))];
  return { output: result.code + inlineMap({ ...result.map, sources }), warnings, siteFiles };
}

/**
 * The last output for each CommonJS file. With sync hooks, an imported one passes through the `load` hook and then
 * through `_compile`, which must not instrument it a second time.
 */
const outputs = new Map<string, string>();

/** The code with our calls in it, or the same code if it needs none. */
export function instrument(loader: Loader, source: Source): string {
  const { root } = loader;
  const { filename, code, format, isAsWritten } = source;
  const isFileWanted = isWanted(loader, filename);
  if (!filename.startsWith(OWN_FOLDER)) loader.onFile?.(filename, isFileWanted);
  if (!isFileWanted || outputs.get(filename) === code) return code;
  const onDisk = readOnDisk(filename, root, code);
  const original = onDisk.text;
  // Plan from both texts. If a compiler has removed every `#x`, the file must still be compiled, to get the warning.
  const plan = loader.planFor(stripBom(code) + (original === undefined ? "" : `\n${original}`), filename);
  if (!plan) return code;
  const entryName = [
    filename,
    root,
    plan.options,
    plan.isFromCommand,
    plan.extraVisitors?.id,
    format,
    isAsWritten,
    IS_COVERED,
  ];
  const mapping = mappingFor(root, source, original !== undefined);
  const inputs = [code, onDisk, mapping.map, RUNTIME_SOURCES];
  const entry = cached(root, entryName, inputs, () => {
    const done = loader.onCompile?.(filename);
    try {
      return build(root, plan, source, onDisk, mapping);
    } finally {
      done?.();
    }
  });
  const { output = code, warnings, siteFiles = [] } = entry;
  warnings.forEach(warn);
  // The command shows source lines only from files that it was told of, so tell it of src/app.ts too.
  for (const file of siteFiles.map((name) => path.resolve(root, name))) {
    if (file !== filename) loader.onFile?.(file, true);
  }
  if (format !== "module") outputs.set(filename, output);
  return output;
}
