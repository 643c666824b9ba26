// Vitest loads files through Vite, past Node's hooks. So it gets a Vite that has one more plugin.
import { compile } from "../../integrations/compile.ts";
import { EXTENSIONS } from "../../integrations/node/typescript.ts";
import { isWanted, type Loader } from "../../integrations/node/source.ts";
import { RUNTIME_FILES } from "../../integrations/own-files.ts";
import type { Session } from "../session.ts";

/** The module to load in place of the one that `specifier` resolved to, if this is Vitest importing Vite. */
export function substituteVite(
  session: Session,
  specifier: string,
  parent: string | undefined,
  url: string,
): string | undefined {
  if (specifier !== "vite" || !parent?.includes("/node_modules/vitest/")) return undefined;
  const [vite, self, loader, data] = [url, import.meta.url, new URL("./loader.js", import.meta.url), session].map(
    (value) => JSON.stringify(value),
  );
  const code = `export * from ${vite};
    import { createServer as create } from ${vite};
    import { vitePlugin } from ${self};
    import { createLoader } from ${loader};
    export const createServer = (config) => create({ ...config, plugins: [...(config.plugins ?? []), vitePlugin(createLoader(${data}))] });`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

export function vitePlugin(loader: Loader): object {
  const chooseRuntime = () => ({ format: "import" as const, source: RUNTIME_FILES.import });
  return {
    name: "onwrite:trace",
    enforce: "pre",
    transform(code: string, filename: string) {
      if (
        filename.startsWith("\0") ||
        !EXTENSIONS.some((extension) => filename.endsWith(extension)) ||
        !isWanted(loader, filename)
      )
        return undefined;
      loader.onFile!(filename);
      const { root, options, companion } = loader;
      const result = compile({ code, filename, root, options, hooks: { chooseRuntime }, companion: companion!.plugin });
      return { code: result.code, map: result.map };
    },
  };
}
