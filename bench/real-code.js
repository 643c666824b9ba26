// What instrumenting costs code that nobody observes: run time, compile time and size.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { compiler, fastest, loadProgram, programFile, readPackageFile, root, saveProgram } from "./tools.js";

export const PACKAGES = {
  acorn: {
    file: "acorn/dist/acorn.mjs",
    input: () => readPackageFile("acorn/dist/acorn.mjs"),
    run: (acorn, text) => acorn.parse(text, { ecmaVersion: "latest", sourceType: "module" }),
  },
  marked: {
    file: "marked/lib/marked.esm.js",
    input: () =>
      ["commander/Readme.md", "ws/README.md", "picomatch/README.md", "acorn/CHANGELOG.md"]
        .map(readPackageFile)
        .join("\n"),
    run: (marked, text) => marked.parse(text),
  },
  "js-yaml": {
    file: "js-yaml/dist/js-yaml.mjs",
    input: (yaml) => yaml.dump(JSON.parse(readPackageFile("globals/globals.json"))),
    run: (yaml, text) => yaml.dump(yaml.load(text)),
  },
};

const NUMERIC = `export function blur(from, to) { for (let i = 1; i < to.length - 1; i++) to[i] = (from[i - 1] + from[i] + from[i + 1]) / 3; }`;

export async function prepare(compile) {
  const { transformSync } = await import("esbuild");
  // As CommonJS, each use of the runtime is a property of what `require` gave.
  const toCommonJs = (code) => transformSync(code, { format: "cjs", platform: "node" }).code;
  for (const [name, { file }] of Object.entries(PACKAGES)) {
    saveProgram(`${name}-plain`, compile(readPackageFile(file), file, []));
    saveProgram(`${name}-compiled`, compile(readPackageFile(file), file));
    saveProgram(`${name}-plain.cjs`, compile(toCommonJs(readPackageFile(file)), "a.cjs", []));
    saveProgram(`${name}-compiled.cjs`, compile(toCommonJs(readPackageFile(file)), "a.cjs"));
    saveProgram(`${name}-reads`, compile(readPackageFile(file), file, [[compile.plugin, { reads: true }]]));
  }
  saveProgram("numeric-plain", NUMERIC);
  saveProgram("numeric-compiled", compile(NUMERIC, "numeric.js"));
  saveProgram("numeric-ignored", compile(`// onwrite-ignore\n${NUMERIC}`, "numeric.js"));
}

const bystander = { unrelated: 0 };

/** `state` is "plain", "idle", "key" (another object, on an unrelated key), "whole", "ignored" or "reads" (idle, with that option). */
async function loadIn(name, state) {
  if (state.endsWith(".cjs")) return (await loadProgram(`${name}-${state}`)).default;
  const program = await loadProgram(`${name}-${/^(plain|ignored|reads)$/.test(state) ? state : "compiled"}`);
  if (!/^(plain|idle|reads)$/.test(state)) {
    const [{ observe }] = await Promise.all([
      import("babel-plugin-onwrite/runtime"),
      import("babel-plugin-onwrite/internal"),
    ]);
    observe(bystander, ...(state === "key" ? ["unrelated"] : []), assert.fail);
  }
  return program;
}

export async function library(name, state) {
  const program = await loadIn(name, state);
  const { input, run } = PACKAGES[name];
  const text = input(program);
  const milliseconds = fastest(() => run(program, text), { turns: 50 });
  return {
    milliseconds,
    result: createHash("sha1")
      .update(JSON.stringify(run(program, text)))
      .digest("hex"),
  };
}

export async function numeric(state) {
  const { blur } = await loadIn("numeric", state);
  const [from, to] = [new Float64Array(100_000).fill(3), new Float64Array(100_000)];
  const milliseconds = fastest(() => blur(from, to));
  assert.equal(to[1], 3);
  return (milliseconds * 1e6) / to.length;
}

/** Milliseconds for Babel to compile all three packages with this plugin. */
export async function compileTime(plugin) {
  const compile = await compiler();
  const plugins = plugin === "onwrite" ? undefined : [["istanbul", { exclude: [], extension: false }]];
  const files = Object.entries(PACKAGES).map(([name, { file }]) => [readPackageFile(file), `${name}.js`]);
  return fastest(
    () => files.forEach(([code, name]) => assert.match(compile(code, name, plugins), /_emit|__coverage__/)),
    { turns: 4 },
  );
}

/** Milliseconds to compile this many copies of acorn as one file. */
export async function compileCopies(count) {
  const compile = await compiler();
  const code = `(function () {${readPackageFile("acorn/dist/acorn.js")}})();\n`.repeat(count);
  return fastest(() => compile(code, "copies.js"), { turns: count > 1 ? 2 : 6 });
}

async function gzipped(contents, bundle) {
  const { buildSync } = await import("esbuild");
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: root },
    bundle,
    minify: true,
    format: "esm",
    write: false,
  }).outputFiles;
  return gzipSync(text, { level: 9 }).length;
}

export async function sizeRatio(name) {
  const { file } = PACKAGES[name];
  const code = readPackageFile(file);
  return (await gzipped((await compiler())(code, file), false)) / (await gzipped(code, false));
}

/** Bytes of `observe` together with these exports of `/internal`. */
const runtimeSize = (names) =>
  gzipped(
    `export { observe } from "babel-plugin-onwrite/runtime"; export ${names} from "babel-plugin-onwrite/internal";`,
    true,
  );

export async function readsSizeRatio(name) {
  const sizeOf = (state) => gzipped(readFileSync(programFile(`${name}-${state}`), "utf8"), false);
  return (await sizeOf("reads")) / (await sizeOf("compiled"));
}

/** Bytes that `/reactive` adds to `observe` and what compiled code imports. */
export const reactiveSize = async () =>
  (await runtimeSize('* from "babel-plugin-onwrite/reactive"; export *')) - (await runtimeSize("*"));
