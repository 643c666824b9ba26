// The one factory behind /vite, /rollup, /rolldown, /webpack, /rspack and /esbuild.
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { createUnplugin, type UnpluginBuildContext, type UnpluginContext, type UnpluginOptions } from "unplugin";
import type { Hooks } from "../plugin/context.ts";
import { INTERNAL } from "../plugin/module-format.ts";
import { readOptions } from "../plugin/options.ts";
import { compile, relativeName, siteCount, stripBom } from "./compile.ts";
import { takeFilter } from "./filter.ts";
import { locateByMap, locateByText } from "./locate.ts";
import { mayWrite } from "./may-write.ts";
import { FILE_OPTIONS, type BundlerOptions } from "./options.ts";
import { isTypeScript } from "./parse.ts";
import { askVueForMaps } from "./vue-maps.ts";

const PACKAGE = "babel-plugin-onwrite";
const SCRIPT = /\.[cm]?[jt]sx?$/;
const COMPONENT = /\.(vue|svelte)$/;
/** Svelte needs to see these writes as the user wrote them. */
const SVELTE_MODULE = /\.svelte\.[jt]s$/;
const INLINE_SCRIPT = /^html-proxy.*\.js$/;
const NOT_CODE = /(^|&)(raw|url|worker|sharedworker|inline)(&|$)|type=(style|custom)/;

type Pass = "pre" | "post";
type Context = UnpluginBuildContext & UnpluginContext & { getCombinedSourcemap?: () => unknown };

function splitId(id: string): [filename: string, query: string] {
  const at = id.indexOf("?");
  return at < 0 ? [id, ""] : [id.slice(0, at), id.slice(at + 1)];
}

/** The map from the user's file to the code that earlier plugins made of it. */
function inputMap(context: Context): unknown {
  const native = context.getNativeBuildContext?.();
  const map = native && "inputSourceMap" in native ? native.inputSourceMap : context.getCombinedSourcemap?.();
  return typeof map === "string" || (map as { mappings?: string } | undefined)?.mappings ? map : undefined;
}

export const bundlers = createUnplugin<BundlerOptions | undefined, true>((given = {}, { framework }) => {
  const settings = readOptions(given, FILE_OPTIONS);
  const { options, filter } = takeFilter(given);
  const knowsOnlyImport = framework === "vite" || framework === "rollup" || framework === "rolldown";
  let root = process.cwd();
  const restoreMaps = new WeakMap<object, () => void>();
  let esbuildLoaders: Record<string, string> = {};

  /** Plain files come first, as the user wrote them. Components come last, once they are JavaScript. */
  function passFor(id: string): Pass | undefined {
    const [filename, query] = splitId(id);
    if (id.startsWith("\0") || NOT_CODE.test(query) || filename.includes("/.vite/") || !filter(filename, root))
      return undefined;
    // Vite hands over a Vue script by itself, and later strips its types without a map.
    if (COMPONENT.test(filename)) return knowsOnlyImport && query.includes("type=script") ? "pre" : "post";
    if (SVELTE_MODULE.test(filename)) return "post";
    return SCRIPT.test(filename) || INLINE_SCRIPT.test(query) ? "pre" : undefined;
  }

  function transform(context: Context, code: string, id: string) {
    if (!mayWrite(code, settings)) return undefined;
    const [filename, query] = splitId(id);
    const isComponent = COMPONENT.test(filename);
    // A framework's own loader has not made it JavaScript.
    if (isComponent && /^\s*</.test(code)) return undefined;

    const hooks: Hooks = { siteFile: relativeName(root, filename) };
    let { sites } = settings;
    const original = existsSync(filename) ? stripBom(readFileSync(filename, "utf8")) : undefined;
    if (original !== undefined && original !== stripBom(code)) {
      hooks.locate = locateByText(stripBom(code), original);
      const map = hooks.locate ? undefined : inputMap(context);
      if (map) hooks.locate = locateByMap(code, original, map, isComponent);
      else if (isComponent && !hooks.locate) {
        if (sites)
          context.warn(`${hooks.siteFile} has no source map, so its changes have no site. Turn source maps on.`);
        sites = false;
      }
    }
    const language = passFor(id) === "pre" && /lang\.([jt]sx?)$/.exec(query)?.[1];
    const parsedAs = language ? `${filename}.${language}` : filename;
    const caller = { name: "onwrite", ...(knowsOnlyImport && { supportsStaticESM: true }) };
    const result = compile({ code, filename: parsedAs, root, options: { ...options, sites }, hooks, caller });
    if (!siteCount(result)) return undefined;

    const map = { ...result.map!, sources: [filename] };
    // ts-loader would check our output, and not what the user wrote.
    if (!isTypeScript(parsedAs) || knowsOnlyImport || result.code!.startsWith("#!")) return { code: result.code!, map };
    return { code: `// @ts-nocheck\n${result.code}`, map: { ...map, mappings: `;${map.mappings}` } };
  }

  const pass = (enforce: Pass): UnpluginOptions => ({
    name: enforce === "pre" ? "onwrite" : "onwrite:components",
    enforce,
    transformInclude: (id) => passFor(id) === enforce,
    transform(code, id) {
      return transform(this, code, id);
    },
  });

  const first: UnpluginOptions = {
    ...pass("pre"),
    webpack: (compiler) => void (root = compiler.context),
    rspack: (compiler) => void (root = compiler.context),
    esbuild: {
      onLoadFilter: SCRIPT,
      config(build) {
        root = build.absWorkingDir ?? root;
        esbuildLoaders = build.loader ?? {};
      },
      loader(_, id) {
        const extension = path.extname(splitId(id)[0]);
        return (esbuildLoaders[extension] ?? extension.replace(/^\.[cm]?/, "")) as "js";
      },
    },
    vite: {
      config: () => ({
        resolve: { dedupe: [PACKAGE] },
        optimizeDeps: {
          // Vite's scan cannot see an import that we add, and would reload the page on finding it.
          include: [INTERNAL],
          // Dependencies reach the dev server already bundled, past our transform.
          ...(given.include !== undefined && { rolldownOptions: { plugins: [dependencyPass()] } }),
        },
      }),
      configResolved(config) {
        root = config.root;
      },
      buildStart() {
        restoreMaps.set(this.environment, askVueForMaps(this.environment.config));
      },
      buildEnd() {
        restoreMaps.get(this.environment)?.();
      },
    },
  };

  function dependencyPass() {
    return {
      name: `onwrite:dependencies:${JSON.stringify(given, (_, value: unknown) => (value instanceof RegExp ? String(value) : value))}`,
      transform(this: unknown, code: string, id: string) {
        return id.includes("node_modules") && passFor(id) === "pre" ? transform(this as Context, code, id) : undefined;
      },
    };
  }

  if (framework === "esbuild") return [first];
  // Rollup and Rolldown know no `enforce`: there a hook asks for its own place.
  const ordered = (plugin: UnpluginOptions, order: Pass): UnpluginOptions => {
    const hook = {
      transform: {
        order,
        handler(this: unknown, code: string, id: string) {
          return passFor(id) === order ? transform(this as Context, code, id) : undefined;
        },
      },
    };
    return framework === "vite" ? plugin : { ...plugin, rollup: hook, rolldown: hook };
  };
  return [ordered(first, "pre"), ordered(pass("post"), "post")];
});
