// Adds our calls to one file's code.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { stripBom } from "../../files/bom.ts";
import { packageType } from "../../files/package-type.ts";
import { relativeName } from "../../files/paths.ts";
import { inlineMap, mapNamedIn } from "../../files/source-maps.ts";
import { moduleFormat } from "../../plugin/analysis/module-format.ts";
import { differingText } from "../../plugin/origin/locate.ts";
import type { UserWrite } from "../../plugin/origin/user-writes.ts";
import type { Hooks, Site } from "../../plugin/types.ts";
import { compile, isChanged, traceToSource, type Plan, type Planner } from "../compile.ts";
import { isDependency, type Filter } from "../filter.ts";
import { OWN_FOLDER, RUNTIME_FILES } from "../own-files.ts";
import { cached } from "./cache.ts";
import { warn } from "./warnings.ts";

export interface Loader {
  root: string;
  filter: Filter;
  planFor: Planner;
  /** Told of each file that loads, and whether the filter takes it. */
  onFile?: (filename: string, isWanted: boolean) => void;
  /** Told when a file is not in the cache. Returns what to call once it is compiled. */
  onCompile?: (filename: string, code: string) => (() => void) | undefined;
  /** Told after a warning that a file cannot run as its author meant, which explains a crash that follows. */
  onUnsupported?: () => void;
  /** An edit to make in an ES module that is not instrumented. */
  patch?: (filename: string) => ((code: string) => string) | undefined;
}

export interface Source {
  filename: string;
  code: string;
  /** How Node will run it; absent if Node will tell by its syntax. */
  format: "module" | "commonjs" | undefined;
  /** Whether the code is still in the language of the file's extension, and not yet JavaScript. */
  isAsWritten: boolean;
  /** Where the code's source map is, if not in a comment. */
  map?: () => object | undefined;
}

const LARGE_FILE = 500_000;

const RUNTIME_SOURCES = { import: pathToFileURL(RUNTIME_FILES.import).href, require: RUNTIME_FILES.require };

export const isWanted = ({ filter, root }: Loader, filename: string): boolean =>
  !filename.startsWith(OWN_FOLDER) && filter(filename, root);

/** A compiler with an old target turns `this.#x = v` into a call of its own helper. */
function lostWarning(writes: UserWrite[], sites: Site[], name: string): string | undefined {
  const found = new Set(sites.map(({ key }) => key));
  const lost = writes.find(({ reason, write: { key } }) => !reason && key?.startsWith("#") && !found.has(key));
  return (
    lost &&
    `the write to ${lost.write.key} at ${name}:${lost.line}:${lost.column} cannot be seen, because the file's compiler rewrote it. Set that compiler's target to ES2022 or later.`
  );
}

/** How the code that we were given relates to the user's files. */
interface Origin {
  /** Another hook has compiled the file, so the code is not the text on disk. */
  isCompiled: boolean;
  /** Sites name the places that the code was made from, and not places in the code. */
  mapsSites: boolean;
  needsMap: boolean;
  map: object | undefined;
}

function originOf(root: string, source: Source, isCompiled: boolean): Origin {
  const { filename, code } = source;
  const isInDependency = isDependency(relativeName(root, filename));
  // Making and loading a map takes longer than all the rest. With its lines kept, a large dependency can do without.
  const needsMap = isCompiled || code.length < LARGE_FILE || !isInDependency;
  const map = needsMap ? (source.map?.() ?? mapNamedIn(code, filename)) : undefined;
  // The project's own dist/app.js leads back to src/app.ts. A dependency's sites stay in the file that it ships.
  return { isCompiled, mapsSites: isCompiled || (!!map && !isInDependency), needsMap, map };
}

/** What the cache holds for a file. */
interface Built {
  /** Absent if the code needs no call of ours. */
  output?: string;
  warning?: string | undefined;
  /** The files that its sites name, relative to the root. */
  siteFiles?: string[];
}

function build(root: string, plan: Plan, source: Source, { isCompiled, mapsSites, needsMap, map }: Origin): Built {
  const { filename, code } = source;
  const { locate, writes } = mapsSites ? traceToSource({ filename, code, map }, plan) : { locate: undefined };
  const chooseRuntime: Hooks["chooseRuntime"] = (program, pass) => {
    const format = source.format ? (source.format === "module" ? "import" : "require") : moduleFormat(program, pass);
    return { format, source: RUNTIME_SOURCES[format] };
  };
  const result = compile({
    code,
    filename,
    root,
    ...plan,
    needsMap,
    language: source.isAsWritten ? undefined : source.format === "module" ? "mjs" : "js",
    hooks: { locate, chooseRuntime },
    inputMap: map,
    keepsLines: isCompiled || !needsMap,
  });
  const { sites } = (result.metadata as unknown as { onwrite: { sites: Site[] } }).onwrite;
  const warning = writes && lostWarning(writes, sites, relativeName(root, filename));
  if (!isChanged(result)) return { warning };
  if (!needsMap) return { output: result.code!.replace(/\/\/# sourceMappingURL=\S*\s*$/, "") };
  const sources = result.map!.sources.map((name) => (name === filename ? pathToFileURL(filename).href : name));
  const siteFiles = [...new Set(sites.map(({ site }) => site.replace(/:\d+:\d+$/, "")))];
  return { output: result.code + inlineMap({ ...result.map, sources }), warning, siteFiles };
}

/** Node 24 hands an imported CommonJS file to the `load` hook, and what that gives to `_compile`. */
const outputs = new Map<string, string>();

/** The code with our calls in it, or the same code if it needs none. */
export function instrument(loader: Loader, source: Source): string {
  const { root } = loader;
  const { filename, code, format, isAsWritten } = source;
  const isTaken = isWanted(loader, filename);
  if (!filename.startsWith(OWN_FOLDER)) loader.onFile?.(filename, isTaken);
  if (!isTaken || outputs.get(filename) === code) return code;
  const original = differingText(filename, code);
  // A compiler may have removed a private name, and the user has to be told.
  const plan = loader.planFor(stripBom(code) + (original === undefined ? "" : `\n${original}`));
  if (!plan) return code;
  const slot = [filename, root, plan.options, plan.isExtra, plan.extension?.id, format, isAsWritten];
  const origin = originOf(root, source, original !== undefined);
  const inputs = [code, original, origin.map, packageType(filename), RUNTIME_SOURCES];
  const built = cached(root, slot, inputs, () => {
    const done = loader.onCompile?.(filename, code);
    try {
      return build(root, plan, source, origin);
    } finally {
      done?.();
    }
  });
  const { output = code, warning, siteFiles = [] } = built;
  if (warning) warn(warning);
  for (const file of siteFiles.map((name) => path.resolve(root, name))) {
    if (file !== filename) loader.onFile?.(file, true);
  }
  if (format !== "module") outputs.set(filename, output);
  return output;
}
