// Bundlers as projects really set them up: workspaces, caches, workers, assets and older versions.
import { readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { root } from "../support/babel.js";
import { expectSameRun, LISTEN, sitesIn, W } from "../support/hosts.js";
import { node, outputOf } from "../support/process.js";
import { createProject, installed, link } from "../support/project.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const outside = scratchFolder(tmpdir());

const webpackLike =
  (load) =>
  (plugins, more = "") => `${load}
  const compiler = bundler({ mode: "production", target: "node", entry: "./main.js", plugins: [${plugins}],
    output: { path: process.cwd() + "/out", filename: "main.cjs" }, ${more} });
  compiler.run((error, stats) => compiler.close(() => { if (error || stats.hasErrors()) throw error ?? stats.toString("errors-only"); }));`;

const rollupLike = (tool, more) => (plugins) => `import { ${tool} } from "${tool}";
  import { nodeResolve } from "@rollup/plugin-node-resolve";
  await (await ${tool}({ input: "main.js", plugins: [${more} ${plugins}], onwarn(warning) { throw warning; } })).write({ file: "out/main.cjs", format: "cjs" });`;

const viteBuild = (name) => (plugins) => `import { build } from "${name}";
  await build({ logLevel: "warn", plugins: [${plugins}], build: { outDir: "out", lib: { entry: "main.js", formats: ["cjs"], fileName: () => "main.cjs" } } });`;

/** Each builds main.js into out/main.cjs. */
const BUILDS = {
  webpack: webpackLike('import bundler from "webpack";'),
  rspack: webpackLike('import { rspack as bundler } from "@rspack/core";'),
  rollup: rollupLike("rollup", "nodeResolve(),"),
  rolldown: rollupLike("rolldown", ""),
  esbuild: (plugins) => `import { build } from "esbuild";
    await build({ entryPoints: ["main.js"], bundle: true, minify: true, outfile: "out/main.cjs", platform: "node", plugins: [${plugins}] });`,
  vite: viteBuild("vite"),
};

async function buildAndRun(cwd, entry, script) {
  writeFiles(cwd, { "build.js": `import onwrite from "babel-plugin-onwrite/${entry}";\n${script}` });
  expect(await node(["build.js"], { cwd })).toMatchObject({ code: 0, stderr: "" });
  return { ...(await node(["out/main.cjs"], { cwd })), bundle: readFileSync(path.join(cwd, "out/main.cjs"), "utf8") };
}

/** Builds without our plugin and with it, and requires the same run. */
async function compare(cwd, tool, { options = "", more, build = BUILDS[tool] } = {}) {
  const plain = await buildAndRun(cwd, tool, build("", more));
  const ours = await buildAndRun(cwd, tool, build(`onwrite(${options})`, more));
  expectSameRun(ours, plain);
  return { plain, ours, sites: sitesIn(ours.stdout) };
}

const library = (folder, code) => ({
  [`${folder}/package.json`]: `{ "name": "${path.basename(folder)}", "version": "1.0.0", "type": "module", "main": "${path.basename(folder)}.js" }`,
  [`${folder}/${path.basename(folder)}.js`]: code,
});
const TOUCH = `export function touch() { ${W} return o; }`;
const MAIN = `${LISTEN}\nimport { touch } from "acorn";\nconsole.log(touch());`;

describe.concurrent.each(Object.keys(BUILDS))("%s", (tool) => {
  test("compiles a linked workspace package that does not depend on us", async () => {
    writeFiles(outside, library(`${tool}/acorn`, TOUCH));
    const cwd = createProject({ "main.js": MAIN });
    link(path.join(outside, tool, "acorn"), cwd, "acorn");
    const site = `${path.relative(cwd, path.join(outside, tool, "acorn/acorn.js"))}:1:47`;
    expect((await compare(cwd, tool)).sites).toEqual([site]);
    expect((await compare(cwd, tool, { options: '{ include: "node_modules/acorn" }' })).sites).toEqual([site]);
  });

  test("names the source of a linked package that is built", async () => {
    const map = JSON.stringify({ version: 3, sources: ["src/acorn.ts"], mappings: "AAEE" });
    const folder = `${tool}/built/acorn`;
    writeFiles(outside, {
      ...library(folder, `${TOUCH}\n//# sourceMappingURL=acorn.js.map`),
      [`${folder}/acorn.js.map`]: map,
      [`${folder}/src/acorn.ts`]: "",
    });
    const cwd = createProject({ "main.js": MAIN });
    link(path.join(outside, folder), cwd, "acorn");
    expect((await compare(cwd, tool)).sites).toEqual([
      `${path.relative(cwd, path.join(outside, folder))}/src/acorn.ts:3:3`,
    ]);
  });

  test("drops an unused pure call, and hears a used one", async () => {
    const cwd = createProject({
      "lib.js": `const f = () => "DROPPED";
export const unused = /*#__PURE__*/ Object.assign(f, { x: 1 });
export const used = /* @__PURE__ */ Object.assign({}, { x: 2 });
/*#__PURE__*/ new Map().set("DROPPED", 1);`,
      "listen.js": LISTEN,
      "main.js": 'import "./listen.js";\nimport { used } from "./lib.js";\nconsole.log(used);',
    });
    const { plain, ours, sites } = await compare(cwd, tool);
    expect([plain.bundle.includes("DROPPED"), ours.bundle.includes("DROPPED")]).toEqual([false, false]);
    expect(sites).toEqual(["lib.js:3:37"]);
  });
});

describe.concurrent("set-ups", () => {
  test("the docs' cure lets a bundler drop a component with a displayName", async () => {
    const cure = /```js\n(export function Button.*?)```/s.exec(
      readFileSync(path.join(root, "docs/build-tools.md"), "utf8"),
    )[1];
    const cwd = createProject({
      "lib.js": `${cure}\nexport const used = 1;`,
      "main.js": 'import { used } from "./lib.js";\nconsole.log(used);',
    });
    const { plain, ours } = await compare(cwd, "rollup");
    expect(plain.bundle).not.toContain("Button");
    expect(ours.bundle).toBe(plain.bundle);
  });

  test.for(["/acorn/", '"node_modules/acorn"'])(
    "include: [%s] finds a dependency that pnpm installed",
    async (pattern) => {
      const cwd = createProject({
        ...library("source/acorn", TOUCH),
        "package.json": '{ "type": "module", "dependencies": { "acorn": "file:source/acorn" } }',
        "main.js": MAIN,
      });
      await outputOf(node([installed("pnpm/bin/pnpm.cjs"), "install", "--offline", "--store-dir", "store"], { cwd }));
      const { sites } = await compare(cwd, "esbuild", { options: `{ include: [${pattern}] }` });
      expect(sites).toEqual([expect.stringMatching(/^node_modules\/\.pnpm\/.*\/acorn\.js:1:47$/)]);
    },
  );

  test("/loader works behind thread-loader", async () => {
    const cwd = createProject({ "main.js": `${LISTEN}\n${W}\nconsole.log(o);` });
    const rule = (loader) => `module: { rules: [{ test: /main\\.js$/, use: ["thread-loader", ${loader}] }] }`;
    const loader = '{ loader: "babel-plugin-onwrite/loader", options: { include: [/main/] } }';
    const plain = await buildAndRun(cwd, "webpack", BUILDS.webpack("", rule("")));
    const loaded = await buildAndRun(cwd, "webpack", BUILDS.webpack("", rule(loader)));
    const plugged = await buildAndRun(cwd, "webpack", BUILDS.webpack("onwrite()", rule("")));
    for (const ours of [loaded, plugged]) {
      expectSameRun(ours, plain);
      expect(sitesIn(ours.stdout)).toEqual(["main.js:2:21"]);
    }
  });

  test("webpack's filesystem cache follows the options", async () => {
    const cwd = createProject({ "main.js": `${LISTEN}\n${W}` });
    const cache = 'cache: { type: "filesystem", cacheDirectory: process.cwd() + "/cache" }';
    const sitesWith = async (name) =>
      sitesIn(
        (await buildAndRun(cwd, "webpack", BUILDS.webpack(`onwrite({ properties: ["${name}"] })`, cache))).stdout,
      );
    expect([await sitesWith("y"), await sitesWith("x"), await sitesWith("y")]).toEqual([[], ["main.js:2:21"], []]);
    expect(readdirSync(path.join(cwd, "cache"))).not.toEqual([]);
  });

  const AS_URL =
    'console.log(process.getBuiltinModule("fs").readFileSync(new URL("./a.js", import.meta.url), "utf8"));';
  test.for([
    ["webpack", AS_URL, "optimization: { minimize: false }"],
    ["rspack", AS_URL, "optimization: { minimize: false }"],
    [
      "webpack",
      'import text from "./a.js?text"; console.log(text);',
      'module: { rules: [{ resourceQuery: /text/, type: "asset/source" }] }',
    ],
    ["esbuild", 'import text from "./a.js" with { type: "text" }; console.log(text);', ""],
    ["vite", 'import text from "./a.js?raw"; console.log(text);', ""],
  ])("%s leaves an asset alone (%#)", async ([tool, main, more]) => {
    const { ours } = await compare(createProject({ "a.js": W, "main.js": main }), tool, { more });
    expect(ours.stdout).toBe(`${W}\n`);
  });
});

describe.concurrent("esbuild, beside other plugins", () => {
  async function build(files, script) {
    const cwd = createProject({
      ...files,
      "build.js": `import { readFileSync, writeFileSync } from "node:fs";
        import { build, context } from "esbuild";
        import onwrite from "babel-plugin-onwrite/esbuild";
        const options = { entryPoints: ["main.js"], bundle: true, write: false, logLevel: "silent" };
        const idle = { name: "idle", setup() {} };
        ${script}`,
    });
    return outputOf(node(["build.js"], { cwd }));
  }

  test("fails a rebuild in which a file that an earlier plugin loads has gained a write", async () => {
    const script = `const early = { name: "early", setup: (it) => it.onLoad({ filter: /main/ }, ({ path }) => ({ contents: readFileSync(path) })) };
      const builds = await context({ ...options, plugins: [early, onwrite()] });
      await builds.rebuild();
      writeFileSync("main.js", "${W}");
      await builds.rebuild().catch(({ message }) => console.log(message));
      await builds.dispose();`;
    expect(await build({ "main.js": "f();" }, script)).toContain("cannot see the writes in main.js");
  });

  test("gives a metafile only if the build or a later plugin asks for one", async () => {
    const script = `const late = { name: "late", setup(it) {
        it.initialOptions.metafile ??= true;
        it.onEnd(({ metafile }) => void console.log("main.js" in metafile.inputs));
      } };
      await build({ ...options, plugins: [idle, onwrite(), late] });
      console.log((await build({ ...options, plugins: [idle, onwrite(), { ...idle }] })).metafile);`;
    expect(await build({ "main.js": W }, script)).toBe("true\nundefined\n");
  });

  test("leaves alone a script that a longer extension calls text", async () => {
    const script = `const { outputFiles } = await build({ ...options, loader: { ".worker.js": "text" }, plugins: [onwrite()] });
      (0, eval)(outputFiles[0].text);`;
    const files = { "a.worker.js": W, "main.js": 'import text from "./a.worker.js"; console.log(text);' };
    expect(await build(files, script)).toBe(`${W}\n`);
  });
});

/** Prints main.js and acorn as the dev server gives them. */
const serve = (name, config) => `import { createServer } from "${name}";
  import onwrite from "babel-plugin-onwrite/vite";
  const server = await createServer({ logLevel: "error", server: { host: "127.0.0.1", port: 0 }, ${config} });
  await server.listen();
  const get = async (url) => (await fetch(new URL(url, server.resolvedUrls.local[0]))).text();
  const main = await get("/main.js");
  console.log(main, await get(/"([^"]*deps\\/acorn[^"]*)"/.exec(main)[1]));
  process.exit();`;

describe.concurrent.each(["vite5", "vite6", "vite7", "vite"])("%s", (name) => {
  test("builds", async () => {
    const cwd = createProject({ "main.js": `${LISTEN}\n${W}\nconsole.log(o);` });
    expect((await compare(cwd, "vite", { build: viteBuild(name) })).sites).toEqual(["main.js:2:21"]);
  });

  test("gives source maps to a build in which only a plugin turns them on", async () => {
    const cwd = createProject({ "main.js": `${W}\nconsole.log(o);` });
    const plugins = "onwrite(), { name: 'maps', outputOptions: (options) => ({ ...options, sourcemap: true }) }";
    await buildAndRun(cwd, "vite", viteBuild(name)(plugins));
    expect(JSON.parse(readFileSync(path.join(cwd, "out/main.cjs.map"), "utf8")).sources).toContain("../main.js");
  });

  test("builds a worker that reports its writes", async () => {
    const cwd = createProject({
      "index.html": '<script type="module" src="/main.js"></script>',
      "main.js": 'new Worker(new URL("./worker.js", import.meta.url), { type: "module" });',
      "worker.js": `${LISTEN}\n${W}`,
      "build.js": `import { build } from "${name}";\nimport onwrite from "babel-plugin-onwrite/vite";\nawait build({ plugins: [onwrite()] });`,
    });
    await outputOf(node(["build.js"], { cwd }));
    const worker = readdirSync(path.join(cwd, "dist/assets")).find((file) => file.startsWith("worker"));
    expect(sitesIn(await outputOf(node([`dist/assets/${worker}`], { cwd })))).toEqual(["worker.js:2:21"]);
  });

  test("leaves alone the dependencies that it has bundled into a cacheDir of the project's", async () => {
    const cwd = createProject({
      ...library("node_modules/acorn", TOUCH),
      "index.html": '<script type="module" src="/main.js"></script>',
      "main.js": MAIN,
      "serve.js": serve(name, 'cacheDir: ".cache/vite", plugins: [onwrite()]'),
    });
    const served = await outputOf(node(["serve.js"], { cwd }));
    expect(served).toContain("o.x = 1");
    expect(served).not.toContain("_emit");
  });

  test("serves the project and an included dependency", async () => {
    const cwd = createProject({
      ...library("node_modules/acorn", TOUCH),
      "index.html": '<script type="module" src="/main.js"></script>',
      "main.js": `${MAIN}\n${W}`,
      "serve.js": serve(name, 'plugins: [onwrite({ include: ["main.js", /acorn/] })]'),
    });
    const served = await outputOf(node(["serve.js"], { cwd }));
    expect(served).toContain('"main.js:4:21"');
    expect(served).toContain('"node_modules/acorn/acorn.js:1:47"');
  });
});
