import { INTERNAL, isModuleSyntax, usesCommonJs } from "../../plugin/analysis/module-format.ts";
import type { ChooseRuntime } from "../../plugin/types.ts";

/** How a bundler's module reaches the runtime. It is plain data, so that the cache's key can hold it. */
export interface RuntimeRoute {
  /** What to `import` and to `require`, in place of the package's name. */
  sources?: Record<"import" | "require", string> | undefined;
  /** The module surely takes an `import`. */
  isImported?: boolean;
  /** An earlier loader may have made CommonJS of the file, whatever its extension and its package say. */
  mayBeCommonJs?: boolean;
  /**
   * The global that holds the runtime, for code that cannot import it. With a `url` to load it from, this is only for a
   * script with no `import` or `export`.
   */
  global?: { name: string; url?: string };
}

export function chooseBy({ sources, isImported, mayBeCommonJs, global }: RuntimeRoute): ChooseRuntime {
  return (program, _pass, usualFormat) => {
    const isModule = isImported || program.node.body.some(isModuleSyntax);
    if (global && !global.url) return { format: "global", source: global.name };
    if (global && !isModule) return { format: "global", source: global.name, url: global.url! };
    const isCommonJs = mayBeCommonJs && !isModule && usesCommonJs(program);
    const format = isImported || global ? "import" : isCommonJs ? "require" : usualFormat();
    return { format, source: sources?.[format] ?? INTERNAL };
  };
}
