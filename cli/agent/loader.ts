import { relativeName } from "../../plugin/context.ts";
import { isDependency, takeFilter } from "../../integrations/filter.ts";
import type { Loader } from "../../integrations/node/source.ts";
import type { BundlerOptions } from "../../integrations/options.ts";
import { readOptions } from "../../plugin/options.ts";
import { noteFile, type Session } from "../session.ts";
import { holdersPlugin } from "./holders-plugin.ts";
import { substituteVite } from "./vitest.ts";

export const recipeUrl = import.meta.url;

/** `own` holds the options of the program's own `/register`, which this loader takes the place of. */
export function createLoader(session: Session & { own?: BundlerOptions | undefined }): Loader {
  const own = session.own && takeFilter(session.own);
  return {
    root: session.root,
    options: {
      properties: [...session.watch, ...(own ? readOptions(own.options).properties : [])],
      reads: own?.options.reads,
    },
    filter(filename, root) {
      const name = relativeName(root, filename);
      const inPackage = name.slice(name.lastIndexOf("node_modules/") + "node_modules/".length);
      return (
        !isDependency(name) ||
        session.include.some((included) => inPackage.startsWith(`${included}/`)) ||
        !!own?.filter(filename, root)
      );
    },
    substitute: (specifier, parentUrl, url) => substituteVite(session, specifier, parentUrl, url),
    companion: { id: JSON.stringify(session.watch), plugin: holdersPlugin(session.watch) },
    onFile: (filename) => noteFile(session, filename),
  };
}
