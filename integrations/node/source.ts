// Adds our calls to one file's code.
import { pathToFileURL } from "node:url";
import type { PluginItem } from "@babel/core";
import { relativeName } from "../../plugin/context.ts";
import { warnOnce } from "../../plugin/errors.ts";
import { moduleFormat, packageType } from "../../plugin/module-format.ts";
import { readOptions, type Options } from "../../plugin/options.ts";
import { differingText } from "../../plugin/origin/locate.ts";
import { stripBom } from "../../plugin/origin/parse.ts";
import type { UserWrite } from "../../plugin/origin/user-writes.ts";
import type { Hooks, Site } from "../../plugin/types.ts";
import { compile, isChanged, traceToSource } from "../compile.ts";
import type { Filter } from "../filter.ts";
import { mayWrite } from "../may-write.ts";
import { OWN_FOLDER, RUNTIME_FILES } from "../own-files.ts";
import { inlineMap, mapNamedIn } from "../source-maps.ts";
import { cached } from "./cache.ts";

export interface Loader {
  root: string;
  options: Options;
  filter: Filter;
  /** A second plugin. It makes every file worth parsing. `id` stands for it in the cache. */
  companion?: { id: string; plugin: PluginItem };
  onFile?: (filename: string) => void;
  /** The URL to load in place of the one that an import resolved to. */
  substitute?: (specifier: string, parentUrl: string | undefined, url: string) => string | undefined;
}

export interface Source {
  filename: string;
  code: string;
  /** How Node will run it; absent if Node will tell by its syntax. */
  format: "module" | "commonjs" | undefined;
  /** Whether the code is still in the language of the file's extension, and not yet JavaScript. */
  isAsWritten: boolean;
}

const RUNTIME_SOURCES = { import: pathToFileURL(RUNTIME_FILES.import).href, require: RUNTIME_FILES.require };

export const isWanted = ({ filter, root }: Loader, filename: string): boolean =>
  !filename.startsWith(OWN_FOLDER) && filter(filename, root);

/** A compiler with an old target turns `this.#x = v` into a call of its own helper. */
function lostWarning(writes: UserWrite[], sites: Site[], name: string): string | undefined {
  const found = new Set(sites.map(({ key }) => key));
  const lost = writes.find(({ reason, write: { key } }) => !reason && key?.startsWith("#") && !found.has(key));
  return (
    lost &&
    `onwrite: the write to ${lost.write.key} at ${name}:${lost.line}:${lost.column} cannot be seen, because the file's compiler rewrote it. Set that compiler's target to ES2022 or later.`
  );
}

function build({ root, options, companion }: Loader, source: Source, isCompiled: boolean) {
  const { filename, code } = source;
  const map = mapNamedIn(code, filename);
  const { locate, writes } = isCompiled ? traceToSource({ filename, code, map }, options) : { locate: undefined };
  const chooseRuntime: Hooks["chooseRuntime"] = (program, pass) => {
    const format = source.format ? (source.format === "module" ? "import" : "require") : moduleFormat(program, pass);
    return { format, source: RUNTIME_SOURCES[format] };
  };
  const result = compile({
    code,
    filename,
    root,
    options,
    language: source.isAsWritten ? undefined : source.format === "module" ? "mjs" : "js",
    hooks: { locate, chooseRuntime },
    inputMap: map,
    keepsLines: isCompiled,
    companion: companion?.plugin,
  });
  const { sites } = (result.metadata as unknown as { onwrite: { sites: Site[] } }).onwrite;
  const warning = writes && lostWarning(writes, sites, relativeName(root, filename));
  if (!isChanged(result)) return { warning };
  const sources = result.map!.sources.map((name) => (name === filename ? pathToFileURL(filename).href : name));
  return { output: result.code + inlineMap({ ...result.map, sources }), warning };
}

/** The code with our calls in it, or the same code if it needs none. */
export function instrument(loader: Loader, source: Source): string {
  const { root, options, companion } = loader;
  const { filename, code, format, isAsWritten } = source;
  if (!isWanted(loader, filename) || !(companion || mayWrite(stripBom(code), readOptions(options)))) return code;
  loader.onFile?.(filename);
  const original = differingText(filename, code);
  const slot = [filename, root, options, companion?.id, format, isAsWritten];
  const inputs = [code, original, packageType(filename), RUNTIME_SOURCES];
  const { output = code, warning } = cached(root, slot, inputs, () => build(loader, source, original !== undefined));
  if (warning) warnOnce(warning);
  return output;
}
