// Instruments real source as it is, and after other compilers.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { transformSync as esbuild } from "esbuild";
import { compile as svelte, compileModule } from "svelte/compiler";
import ts from "typescript";
import { compile } from "../../dist/integrations/compile.js";
import { scriptsIn, scriptText } from "../../dist/plugin/origin/markup.js";
import { hostsFolder, root } from "./babel.js";

export const sourcesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name) && !name.endsWith(".d.ts"))
    .map((name) => path.join(folder, name))
    .map((filename) => ({ filename, text: readFileSync(filename, "utf8") }));

/** The line and column of each write that is `heard`, and of each that a warning has `named`. */
export function sitesOf(filename, code, language) {
  const named = [];
  const warn = (message) => named.push(/(\d+:\d+) cannot be seen/.exec(message)[1]);
  const options = { properties: ["*", "#*"] };
  const { metadata } = compile({ code, filename, root, language, options, needsMap: false, integration: { warn } });
  return { heard: metadata.onwrite.sites.map(({ line, column }) => `${line}:${column}`).sort(), named: named.sort() };
}

/** What Babel alone finds in a file or, if it is markup, in its scripts. */
export function ownSites({ filename, text }) {
  if (!filename.endsWith(".svelte")) return sitesOf(filename, text).heard;
  return scriptsIn(text).flatMap((range) => sitesOf(`${filename}.ts`, scriptText(text, range)).heard);
}

const swc = (target) => (text, filename) =>
  createRequire(path.join(hostsFolder, "package.json"))("@swc/core").transformSync(text, {
    filename,
    swcrc: false,
    jsc: { target, parser: { syntax: "typescript", tsx: filename.endsWith("x") } },
  }).code;

const typescript = (target, module) => (text, fileName) =>
  ts.transpileModule(text, { fileName, compilerOptions: { target, module, jsx: "react", ignoreDeprecations: "6.0" } })
    .outputText;

const byEsbuild = (target, format) => (text, filename) =>
  esbuild(text, { loader: filename.endsWith("x") ? "tsx" : "ts", target, format }).code;

export const COMPILERS = {
  "SWC for ES5": swc("es5"),
  "SWC for ES2020": swc("es2020"),
  "SWC for ESNext": swc("esnext"),
  "TypeScript for ES5, as CommonJS": typescript("es5", "commonjs"),
  "TypeScript for ESNext": typescript("esnext", "esnext"),
  "esbuild for ES2015, as CommonJS": byEsbuild("es2015", "cjs"),
  "esbuild for ESNext": byEsbuild("esnext", "esm"),
};

export const compileSvelte = ({ filename, text }, options) =>
  (filename.endsWith(".svelte") ? svelte : compileModule)(text, { filename, ...options }).js.code;
