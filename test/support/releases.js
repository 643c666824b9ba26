import { readFileSync } from "node:fs";
import path from "node:path";
import { root, transform } from "./babel.js";

export const RELEASES_FOLDER = path.join(root, "fixtures/releases");

const OPTIONS = {
  "writes.js": { properties: ["*", "#*"] },
  "reads.js": { reads: true },
  "components.js": { components: true },
};

/** Compiles a file of fixtures/releases/sources/, in the same way for a release's plugin and for today's. */
export function compileSource(name, plugin) {
  const cwd = path.join(RELEASES_FOLDER, "sources");
  const filename = path.join(cwd, name);
  return transform(readFileSync(filename, "utf8"), { filename, cwd, plugins: [[plugin, OPTIONS[name]]] }).code;
}
