// Turns one file's text into what Node runs.
import { fileURLToPath, pathToFileURL } from "node:url";
import type { PluginItem } from "@babel/core";
import type { Hooks } from "../../plugin/context.ts";
import { moduleFormat, packageType } from "../../plugin/module-format.ts";
import { readOptions, type Options } from "../../plugin/options.ts";
import { compile, relativeName, siteCount, stripBom } from "../compile.ts";
import type { Filter } from "../filter.ts";
import { mayWrite } from "../may-write.ts";
import { cached } from "./cache.ts";
import { compilerOptionsFor, lower, needsLowering } from "./typescript.ts";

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
  code: string;
  isModule: boolean;
}

// By path, since the program need not have this package installed.
export const RUNTIME_SOURCES = {
  import: new URL("../../runtime/internal.js", import.meta.url).href,
  require: fileURLToPath(new URL("../../commonjs/runtime/internal.js", import.meta.url)),
};
export const OWN_FOLDER = fileURLToPath(new URL("../..", import.meta.url));

export const EXTENSIONS = [".js", ".cjs", ".mjs", ".jsx", ".ts", ".cts", ".mts", ".tsx"];

export const isWanted = ({ filter, root }: Loader, filename: string): boolean =>
  !filename.startsWith(OWN_FOLDER) && filter(filename, root);

const inlineMap = (map: object): string =>
  `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString("base64")}`;

function build(loader: Loader, code: string, filename: string, isInstrumented: boolean, asCommonJs: boolean): Source {
  const { root, options, companion } = loader;
  let isModule = false;
  const hooks: Hooks = {
    chooseRuntime(program, pass) {
      isModule = moduleFormat(program, pass) === "import" && !asCommonJs;
      const format = isModule ? "import" : "require";
      return { format, source: RUNTIME_SOURCES[format] };
    },
  };
  const result = compile({
    code,
    filename,
    root,
    options: isInstrumented ? options : { properties: [], dynamic: false },
    hooks,
    followsOwnMap: true,
    companion: isInstrumented ? companion?.plugin : undefined,
  });
  const isChanged = siteCount(result) > 0 || "hasCompanionEdits" in result.metadata!;
  const map = result.map!;
  const sources = map.sources.map((source) => (source === filename ? pathToFileURL(filename).href : source));
  const output = isChanged ? result.code + inlineMap({ ...map, sources }) : code;
  return {
    code: needsLowering(filename) ? lower(output, filename, relativeName(root, filename), isModule) : output,
    isModule,
  };
}

/** Nothing, for a file that Node can run as it is. `isRequired` says that the result must work in `require()`. */
export function sourceFor(loader: Loader, text: string, filename: string, isRequired: boolean): Source | undefined {
  const { root, options, companion } = loader;
  const code = stripBom(text);
  const isInstrumented = isWanted(loader, filename) && (!!companion || mayWrite(code, readOptions(options)));
  const isLowered = needsLowering(filename);
  if (!isInstrumented && !isLowered) return undefined;
  if (isInstrumented) loader.onFile?.(filename);
  const asCommonJs = isRequired && isLowered;
  const slot = [filename, root, isInstrumented && options, companion?.id, asCommonJs];
  const inputs = [code, packageType(filename), isLowered && compilerOptionsFor(filename), RUNTIME_SOURCES];
  return cached(root, slot, inputs, () => build(loader, code, filename, isInstrumented, asCommonJs));
}
