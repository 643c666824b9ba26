// Compiles a file of components for one version of React, with React Compiler or without, and runs it.
import { readFileSync } from "node:fs";
import path from "node:path";
import onwrite from "babel-plugin-onwrite";
import { build } from "esbuild";
import * as vitest from "vitest";
import { resolveEntry, root, transform } from "./babel.js";

export const SETUPS = ["18", "19"].flatMap((react) => [false, true].map((hasCompiler) => ({ react, hasCompiler })));

export function compileComponents(
  code,
  { react, hasCompiler, options = { components: true }, plugins = [] },
  filename,
) {
  const compiler = hasCompiler ? [["react-compiler", { target: react }]] : [];
  return transform(code, {
    filename,
    cwd: root,
    plugins: [...compiler, ...plugins, ...(options ? [[onwrite, options]] : [])],
    presets: [[resolveEntry("@babel/preset-react"), { runtime: "automatic" }]],
  }).code;
}

/** Bundles `file` with its React, and gives its exports. `modules` are the imports that are not bundled. */
export async function loadComponents(file, setup, modules = {}) {
  const externals = { vitest, ...modules };
  const compileJsx = ({ path: name }) => ({ contents: compileComponents(readFileSync(name, "utf8"), setup, name) });
  const { outputFiles } = await build({
    entryPoints: [path.join(root, "test/react", file)],
    absWorkingDir: root,
    bundle: true,
    write: false,
    ignoreAnnotations: true,
    format: "cjs",
    external: Object.keys(externals),
    alias: setup.react === "18" ? { react: "react-18", "react-dom": "react-dom-18" } : {},
    plugins: [{ name: "babel", setup: (builder) => builder.onLoad({ filter: /\.jsx$/ }, compileJsx) }],
  });
  const module = { exports: {}, require: (name) => externals[name] ?? process.getBuiltinModule(name) };
  new Function("module", "require", outputFiles[0].text)(module, module.require);
  return module.exports;
}
