// Engines that have no WeakRef and no FinalizationRegistry.
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { compile, hostsFolder, resolveEntry, root, transform } from "../support/babel.js";
import { CART, HEARD, LISTENERS } from "../support/engine-sample.js";
import { outputOf, run } from "../support/process.js";
import { createProject } from "../support/project.js";
import { writeFiles } from "../support/scratch.js";

const fromHosts = createRequire(path.join(hostsFolder, "package.json"));

async function bundle(cwd, contents, format) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: cwd },
    bundle: true,
    write: false,
    format,
    define: { "process.env.NODE_ENV": '"production"' },
    // The file that has `renderToString`. The rest of react-dom/server needs streams, which Hermes lacks.
    alias: {
      "react-dom/server": path.join(root, "node_modules/react-dom/cjs/react-dom-server-legacy.browser.production.js"),
    },
  });
  return outputFiles[0].text;
}

/** Each runs `main` of main.js, and gives what it printed. */
const ENGINES = {
  async hermes(cwd) {
    const entry = `import { main } from "./main.js";
      main().then((result) => print(JSON.stringify(result)), (error) => print(error.stack));`;
    // Hermes 0.12 has no classes and no block scope, so React Native lowers all code too.
    const presets = [[resolveEntry("@babel/preset-env"), { targets: { ie: 11 }, modules: false }]];
    writeFiles(cwd, { "bundle.js": transform(await bundle(cwd, entry, "iife"), { presets, compact: true }).code });
    const folder = { linux: "linux64-bin", darwin: "osx-bin", win32: "win64-bin" }[process.platform];
    const hermes = path.join(hostsFolder, "node_modules/hermes-engine-cli", folder, "hermes");
    return outputOf(run(hermes, ["-w", "bundle.js"], { cwd }));
  },

  async workerd(cwd) {
    const entry = `import { main } from "./main.js";
      export default { test: async () => console.log(JSON.stringify(await main())) };`;
    writeFiles(cwd, {
      "bundle.js": await bundle(cwd, entry, "esm"),
      "config.capnp": `using Workerd = import "/workerd/workerd.capnp";
        const config :Workerd.Config = (services = [(name = "main", worker = (
          modules = [(name = "bundle.js", esModule = embed "bundle.js")], compatibilityDate = "2025-01-01"))]);`,
    });
    return outputOf(run(fromHosts("workerd").default, ["test", "config.capnp"], { cwd }));
  },
};

describe.concurrent.each(Object.keys(ENGINES))("%s", (engine) => {
  const compiled = (code) => compile(code, { reads: true }).code;
  const resultOf = async (files) => JSON.parse(await ENGINES[engine](createProject(files)));

  test("compiled code gives what plain code does", async () => {
    const main = `import { Cart, shop } from "./cart.js";
      export const main = async () => [typeof WeakRef, typeof FinalizationRegistry, shop(new Cart())];`;
    const plain = await resultOf({ "cart.js": CART, "main.js": main });
    expect(plain).toEqual(["undefined", "undefined", 7]);
    expect(await resultOf({ "cart.js": compiled(CART), "main.js": main })).toEqual(plain);
  });

  test("the runtime, /reactive and /react work", async () => {
    expect(await resultOf({ "cart.js": compiled(CART), "main.js": compiled(LISTENERS) })).toEqual(HEARD);
  });

  test("a module can subscribe as it loads, before any compiled code has", async () => {
    const main = `import { emit, on } from "babel-plugin-onwrite/runtime";
      let heard;
      on("x", ({ value }) => (heard = value));
      emit({ key: "x", value: 1 });
      export const main = async () => heard;`;
    expect(await resultOf({ "main.js": main })).toBe(1);
  });
});
