import path from "node:path";
import { buildSync } from "esbuild";
import { root } from "./babel.js";
import { writeFiles } from "./scratch.js";

const ENTRIES = {
  runtime: "runtime/index.js",
  internal: "runtime/internal.js",
  reactive: "reactive/index.js",
  react: "react/index.js",
  "internal/react": "react/internal.js",
};

/**
 * Gives the programs in `folder` today's runtime as a few bundles. Loading its hundred modules one by one would take most
 * of a small program's time.
 */
export function installBundledRuntime(folder) {
  const outdir = path.join(folder, "node_modules/babel-plugin-onwrite");
  const names = Object.keys(ENTRIES);
  const entryPoints = Object.fromEntries(names.map((name) => [name, path.join(root, "dist", ENTRIES[name])]));
  buildSync({
    entryPoints,
    outdir,
    bundle: true,
    splitting: true,
    format: "esm",
    packages: "external",
    platform: "node",
  });
  const exports = Object.fromEntries(names.map((name) => [`./${name}`, `./${name}.js`]));
  writeFiles(outdir, { "package.json": JSON.stringify({ type: "module", exports }) });
  return writeFiles(folder, { "package.json": '{ "type": "module" }' });
}
