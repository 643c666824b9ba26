import { readFileSync } from "node:fs";
import path from "node:path";
import { inlineMap, mapNamedIn } from "../../files/source-maps.ts";
import { INTERNAL } from "../../plugin/analysis/module-format.ts";
import { SCRIPT, type Transformer } from "./transform.ts";

interface LoadArguments {
  path: string;
  suffix: string;
  with?: { type?: string };
}

interface ResolveArguments {
  kind: string;
  resolveDir: string;
  pluginData: unknown;
}

interface Build {
  initialOptions: { absWorkingDir?: string; loader?: Record<string, string> };
  onLoad(options: object, hook: (module: LoadArguments) => object | undefined): void;
  onResolve(options: object, hook: (request: ResolveArguments) => Promise<object | undefined>): void;
  resolve(specifier: string, request: ResolveArguments): Promise<{ errors: unknown[] }>;
}

/** `loaders` is the build's `loader` option, which may call a script data. */
export function loadHook({ passFor, transform }: Transformer, getRoot: () => string, loaders: Record<string, string>) {
  return ({ path: filename, suffix, with: attributes }: LoadArguments): object | undefined => {
    const root = getRoot();
    const id = filename + suffix;
    const extension = path.extname(filename);
    const loader = loaders[extension] ?? extension.replace(/^\.[cm]?/, "");
    if (attributes?.type || !SCRIPT.test(`.${loader}`) || passFor(id, root) !== "pre") return undefined;
    const code = readFileSync(filename, "utf8");
    const warnings: { text: string }[] = [];
    const warn = (text: string) => warnings.push({ text });
    const result = transform({ id, code, root, inputMap: () => mapNamedIn(code, filename), chainsMaps: true, warn });
    return result && { contents: result.code + inlineMap(result.map), loader, warnings };
  };
}

const IS_OURS = Symbol();

export function esbuildPlugin(transformer: Transformer): { name: string; setup(build: unknown): void } {
  function setup(build: Build) {
    const { absWorkingDir: root = process.cwd(), loader = {} } = build.initialOptions;
    build.onLoad(
      { filter: SCRIPT, namespace: "file" },
      loadHook(transformer, () => root, loader),
    );
    // A linked package need not depend on us: the project does.
    build.onResolve({ filter: new RegExp(`^${INTERNAL}$`) }, async ({ kind, resolveDir, pluginData }) => {
      if (pluginData === IS_OURS) return undefined;
      const from = (folder: string) => build.resolve(INTERNAL, { kind, resolveDir: folder, pluginData: IS_OURS });
      return (await from(resolveDir)).errors.length ? from(root) : undefined;
    });
  }
  return { name: "onwrite", setup };
}
