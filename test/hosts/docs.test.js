// Runs what the README and the docs show.
import { cpSync, readFileSync } from "node:fs";
import path from "node:path";
import plugin from "babel-plugin-onwrite";
import { describe, expect, test } from "vitest";
import { root, transform } from "../support/babel.js";
import { node, outputOf } from "../support/process.js";
import { createProject, onwrite } from "../support/project.js";

const page = (name) => readFileSync(path.join(root, name), "utf8");
const REGISTER = ["--import", "babel-plugin-onwrite/register"];

describe.concurrent("the docs", () => {
  describe.each([
    ["docs/runtime.md", {}],
    ["docs/history.md", { properties: ["*", "#*"], include: ["example.js", "**/node_modules/three/**"] }],
    ["docs/reactive.md", { reads: true }],
  ])("%s", (name, options) => {
    const programs = [...page(name).matchAll(/```js\n(.*?)```\n\n```text\n(.*?)```/gs)];

    test("shows the output of every example", () => {
      expect(programs).toHaveLength(page(name).split("```js\n").length - 1);
    });

    test.for(programs)("is right about example %#", async ([, code, output], { expect }) => {
      const cwd = createProject({ "example.js": code });
      const env = { ONWRITE_OPTIONS: JSON.stringify(options) };
      expect(await outputOf(node([...REGISTER, "example.js"], { cwd, env }))).toBe(output);
    });
  });

  test.for([
    ["# babel-plugin-onwrite", "cart.mjs"],
    ["## Derive and render", "total.js"],
    ["## Undo", "board.js"],
  ])("have a README whose example for %s prints what its comments say", async ([heading, file]) => {
    const [, code] = /```js\n(.*?)```/s.exec(page("README.md").split(`${heading}\n`)[1]);
    const printed = [...code.matchAll(/\/\/ (.*\n)/g)].map(([, line]) => line).join("");
    const env = { ONWRITE_OPTIONS: '{ "reads": true }' };
    expect(await outputOf(node([...REGISTER, file], { cwd: createProject({ [file]: code }), env }))).toBe(printed);
  });

  test("show the real output of the plugin", () => {
    const [, written, shown] = /`(this\.total [^`]*)` becomes:.*?```js\n(.*?)```/s.exec(page("docs/how-it-works.md"));
    const source = `function add(price) {${"\n".repeat(11)}    ${written}\n}`;
    const { code } = transform(source, { filename: "src/cart.ts", plugins: [plugin] });
    expect(code).toContain(shown.trim().replace(/\s+/g, " "));
  });

  const BUILDERS = {
    "vite.config.js": 'await (await import("vite")).build({ build: { ssr: "src/main.js" } });',
    "rollup.config.js": 'await (await (await import("rollup")).rollup(config)).write(config.output);',
    "rolldown.config.js": 'await (await import("rolldown")).build(config);',
    "webpack.config.js": '(await import("webpack")).default({ mode: "production", ...config }, () => {});',
    "rspack.config.js": '(await import("@rspack/core")).rspack({ mode: "production", ...config }, () => {});',
    "esbuild.js": "",
  };

  test.for(Object.keys(BUILDERS))("have a working %s", async (file, { expect }) => {
    const cwd = createProject({
      [file]: page("docs/build-tools.md").split(`// ${file}\n`)[1].split("```")[0],
      "build.js": `const { default: config } = await import("./${file}");\n${BUILDERS[file]}`,
      "src/main.js":
        'import { on } from "babel-plugin-onwrite/runtime";\non("x", ({ site }) => console.log(site));\n({}).x = 1;',
    });
    await outputOf(node(["build.js"], { cwd }));
    expect(await outputOf(node(["dist/main.js"], { cwd }))).toBe("src/main.js:3:1\n");
  });

  test("show the real output of onwrite why", async () => {
    const [, args, shown] = /\$ npx onwrite (.*?)\n(.*?)```/s.exec(page("README.md"));
    const cwd = createProject({});
    cpSync(path.join(root, "examples/wrong-balance"), cwd, { recursive: true });
    const { stdout, stderr } = await onwrite(cwd, args.split(" "));
    expect(stdout + stderr).toBe(shown);
  });
});
