import { relativeName } from "../../integrations/compile.ts";
import { isDependency } from "../../integrations/filter.ts";
import type { Loader } from "../../integrations/node/source.ts";
import { noteFile, type Session } from "../session.ts";
import { holdersPlugin } from "./holders-plugin.ts";

export const recipeUrl = import.meta.url;

export function createLoader(session: Session): Loader {
  return {
    root: session.root,
    options: { properties: session.watch },
    filter(filename, root) {
      const name = relativeName(root, filename);
      const inPackage = name.slice(name.lastIndexOf("node_modules/") + "node_modules/".length);
      return !isDependency(name) || session.include.some((included) => inPackage.startsWith(`${included}/`));
    },
    companion: { id: "holders", plugin: holdersPlugin(session.watch) },
    onFile: (filename) => noteFile(session, filename),
  };
}
