import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { node, outputOf } from "../support/process.js";
import { createProject, installed } from "../support/project.js";
import {
  COMPONENT_SITES,
  COMPONENTS,
  DECORATED,
  REACTIVE,
  RECORDS,
  RECORDS_WITH_DEPENDENCY,
  SAMPLE,
} from "../support/sample.js";

const webpackLike = (load, rule) => `${load}
  const config = {
    mode: "production", target: "node", entry: "./src/main.js", devtool: "source-map", plugins: [plugin],
    output: { path: process.cwd() + "/out", filename: "main.cjs", devtoolModuleFilenameTemplate: "[absolute-resource-path]" },
    module: { rules: [${rule}] },
  };
  const stats = await new Promise((resolve, reject) => bundler(config, (error, stats) => (error ? reject(error) : resolve(stats))));
  if (stats.hasErrors()) throw new Error(stats.toString("errors-only"));`;

const OUTPUT = '{ file: "out/main.cjs", format: "cjs", sourcemap: true }';

/** Each builds src/main.js into out/main.cjs, with `plugin` and whatever the tool needs for TypeScript and JSX. */
const BUILDS = {
  vite: `import { build } from "vite";
    await build({
      logLevel: "error", plugins: [plugin], oxc: { jsx: { runtime: "classic" } },
      build: { outDir: "out", sourcemap: true, lib: { entry: "src/main.js", formats: ["cjs"], fileName: () => "main.cjs" } },
    });`,
  rolldown: `import { build } from "rolldown";
    await build({ input: "src/main.js", plugins: [plugin], transform: { jsx: { runtime: "classic" } }, output: ${OUTPUT} });`,
  rollup: `import { rollup } from "rollup";
    import { transform } from "esbuild";
    const lower = { name: "lower", transform: (code, id) => /\\.(ts|[jt]sx)$/.test(id) ? transform(code, { loader: id.split(".").pop(), sourcemap: true }) : null };
    const { default: commonjs } = await import("@rollup/plugin-commonjs");
    const { nodeResolve } = await import("@rollup/plugin-node-resolve");
    await (await rollup({ input: "src/main.js", plugins: [nodeResolve(), lower, commonjs(), plugin] })).write(${OUTPUT});`,
  webpack: webpackLike(
    'import bundler from "webpack";',
    `{ test: /\\.(ts|[jt]sx)$/, loader: "babel-loader", options: { presets: ["@babel/preset-typescript", ["@babel/preset-react", { runtime: "classic" }]] } }`,
  ),
  rspack: webpackLike(
    'import { rspack as bundler } from "@rspack/core";',
    `{ test: /\\.(ts|[jt]sx)$/, loader: "builtin:swc-loader", options: { jsc: { parser: { syntax: "typescript", tsx: true } } } }`,
  ),
  esbuild: `import { build } from "esbuild";
    await build({ entryPoints: ["src/main.js"], bundle: true, outfile: "out/main.cjs", platform: "node", sourcemap: true, plugins: [plugin] });`,
};

describe.concurrent.each(Object.entries(BUILDS))("%s", (tool, script) => {
  async function build(options, files) {
    const cwd = createProject({
      ...SAMPLE,
      ...files,
      // It would break any build that read it.
      ...(tool !== "webpack" && { "babel.config.json": '{ "plugins": ["not-installed"] }' }),
      "build.js": `import onwrite from "babel-plugin-onwrite/${tool}";\nconst plugin = onwrite(${options});\n${script}`,
    });
    return { cwd, ...(await node(["build.js"], { cwd })) };
  }
  async function buildAndRun(options, files) {
    const built = await build(options, files);
    expect(built.code, built.stderr).toBe(0);
    return node(["--enable-source-maps", "out/main.cjs"], { cwd: built.cwd });
  }

  test("builds the sample, which reports its sites and maps its errors", async () => {
    const failing = SAMPLE["src/main.js"] + "Object.freeze(account).deposit(1);\n";
    const { stdout, stderr } = await buildAndRun("", { "src/main.js": failing });
    expect(JSON.parse(stdout)).toEqual(RECORDS);
    expect(stderr).toMatch(/read only property 'balance'.*\n\s+at .*account\.ts:10:\d+/);
  });

  test("takes include, exclude and the plugin's options", async () => {
    const { stdout } = await buildAndRun('{ include: ["src", /dependency/], exclude: "**/*.jsx", dynamic: false }');
    expect(JSON.parse(stdout)).toEqual(RECORDS_WITH_DEPENDENCY.filter((record) => !/history|badge/.test(record)));
  });

  test("takes reads, and names that option if it is missing", async () => {
    expect((await buildAndRun("{ reads: true }", REACTIVE)).stdout).toBe("3 6\n");
    expect((await build("", REACTIVE)).stderr).toContain(
      'src/main.js:1:1 uses computed values or effects, which need the option "reads"',
    );
  });

  test("names the file and line of a syntax error", async () => {
    const { code, stderr } = await build("", { "src/account.ts": "export class Account {}\nthis.x = ;\n" });
    expect(code).toBe(1);
    // Where the tool's own compiler comes before us, the error is that compiler's.
    const isOurs = tool === "rolldown" || tool === "esbuild";
    expect(stderr).toContain(isOurs ? "src/account.ts:2:10: Unexpected token" : "src/account.ts");
    expect(stderr).toMatch(/\b2:(9|10)\b/);
  });
});

test("esbuild keeps the user's loaders, and compiles decorators", async () => {
  const cwd = createProject({
    "meter.ts": DECORATED,
    "main.js": `import { on } from "babel-plugin-onwrite/runtime";
      import { Meter } from "./meter.ts";
      const React = { createElement: () => 1 };
      on("*", ({ site }) => console.log(site));
      new Meter().raise();
      React.made = <i />;`,
    "build.cjs": `require("esbuild").build({ entryPoints: ["main.js"], bundle: true, outfile: "out.cjs", target: "node20",
      loader: { ".js": "jsx" }, plugins: [require("babel-plugin-onwrite/esbuild")()] });`,
  });
  await outputOf(node(["build.cjs"], { cwd }));
  expect(await outputOf(node(["out.cjs"], { cwd }))).toBe("meter.ts:6:5\nmain.js:6:7\n");
});

test("sites survive a plugin that compiles while it loads, as @rollup/plugin-typescript does", async () => {
  const cwd = createProject({
    "meter.ts":
      'import { on } from "babel-plugin-onwrite/runtime";\ninterface Gone {\n  n: 1;\n}\non("n", ({ site }) => console.log(site));\nconst o = { n: 0 };\n  ++o.n;\n[o.n] = [5];',
    "build.js": `import { readFileSync } from "node:fs";
      import onwrite from "babel-plugin-onwrite/rollup";
      import { transform } from "esbuild";
      import { rollup } from "rollup";
      const typescript = { name: "typescript", load: (id) => transform(readFileSync(id), { loader: "ts", sourcemap: true }) };
      await (await rollup({ input: "meter.ts", external: /onwrite\\//, plugins: [typescript, onwrite()] })).write({ file: "out.js" });`,
  });
  await outputOf(node(["build.js"], { cwd }));
  expect(await outputOf(node(["out.js"], { cwd }))).toBe("meter.ts:7:3\nmeter.ts:8:2\n");
});

test("Vite reports the same sites for components in SSR dev and in an SSR build", async () => {
  const cwd = createProject({
    ...COMPONENTS,
    "src/server.js": `import { observe } from "babel-plugin-onwrite/runtime";
      import { render } from "svelte/server";
      import { createSSRApp } from "vue";
      import { renderToString } from "vue/server-renderer";
      import Svelte from "./Counter.svelte";
      import Vue from "./Counter.vue";
      import Plain from "./Plain.vue";
      import { store } from "./store.js";
      observe(store, ({ site }) => console.log(site), { deep: true });
      await renderToString(createSSRApp(Vue));
      await renderToString(createSSRApp(Plain));
      render(Svelte).body;`,
    "vite.config.js": `import { svelte } from "@sveltejs/vite-plugin-svelte";
      import vue from "@vitejs/plugin-vue";
      import onwrite from "babel-plugin-onwrite/vite";
      export default { logLevel: "error", plugins: [vue(), svelte({ configFile: false }), onwrite()] };`,
    "dev.js": `import { createServer } from "vite";
      const server = await createServer({ server: { middlewareMode: true, ws: false } });
      await server.ssrLoadModule("/src/server.js");
      await server.close();`,
  });
  const sitesFrom = async (file) => (await outputOf(node([file], { cwd }))).trim().split("\n");
  expect(await sitesFrom("dev.js")).toEqual(COMPONENT_SITES);
  await outputOf(node([installed("vite/bin/vite.js"), "build", "--ssr", "src/server.js"], { cwd }));
  expect(await sitesFrom("dist/server.js")).toEqual(COMPONENT_SITES);
  expect(readdirSync(`${cwd}/dist`)).toEqual(["server.js"]);
});

test("Vitest runs the sample, and vi.mock factories", async () => {
  const cwd = createProject({
    ...SAMPLE,
    "vitest.config.js": `import onwrite from "babel-plugin-onwrite/vite";
      export default { plugins: [onwrite()], oxc: { jsx: { runtime: "classic" } } };`,
    "sample.test.js": `import { expect, test, vi } from "vitest";
      vi.mock("dependency", () => { const mock = {}; mock.touch = () => {}; return mock; });
      test("records", async () => {
        const seen = {};
        vi.spyOn(console, "log").mockImplementation((text) => (seen.records = JSON.parse(text)));
        await import("./src/main.js");
        expect(seen.records).toEqual(${JSON.stringify(RECORDS)});
      });`,
  });
  expect(await outputOf(node([installed("vitest/vitest.mjs"), "run"], { cwd, env: { NO_COLOR: "1" } }))).toContain(
    "1 passed",
  );
});
