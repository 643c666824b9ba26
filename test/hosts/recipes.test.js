// The recipes of docs/frameworks.md that need no framework, and a default build of Vue.
import { cpSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { root } from "../support/babel.js";
import { recipe, scriptsIn, sitesWrittenIn } from "../support/frameworks.js";
import { expectSameRun, LISTEN, sitesIn, W } from "../support/hosts.js";
import { BUN } from "../support/nodes.js";
import { node, outputOf, run } from "../support/process.js";
import { createProject, installed } from "../support/project.js";
import { COMPONENTS, REACTIVE } from "../support/sample.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const outside = scratchFolder(tmpdir());
const MAIN = `${LISTEN}\ninterface Gone {}\n${W}\nconsole.log(o.x);`;

describe.concurrent("Bun", () => {
  const bun = (cwd, ...args) => run(BUN, ["--no-install", ...args], { cwd, env: { DO_NOT_TRACK: "1" } });
  const FILES = {
    "src/main.ts": `${MAIN}\nimport plain from "./plain.ts";\nimport old from "./old.cjs";\nimport dependency from "dependency";\nconsole.log(plain, old, dependency);`,
    "src/plain.ts": "export default 1 as number;",
    "src/old.cjs": "module.exports = 2;",
    "node_modules/dependency/index.js": "module.exports = 3;",
  };
  const withOptions = (name, options) => recipe(name).replace("onwrite()", `onwrite(${options})`);

  test.for(["", "{ reads: true }"])("builds with onwrite(%s)", async (options) => {
    async function buildAndRun(script) {
      const cwd = createProject({ ...FILES, "build.js": script });
      await outputOf(bun(cwd, "build.js"));
      return bun(cwd, "dist/main.js");
    }
    const ours = await buildAndRun(withOptions("build.js, for Bun", options));
    expectSameRun(ours, await buildAndRun(recipe("build.js, for Bun").replace("onwrite()", "")));
    expect(sitesIn(ours.stdout)).toEqual(["src/main.ts:3:21"]);
  });

  test.for(["", "{ reads: true }"])("runs source files with onwrite(%s)", async (options) => {
    const cwd = createProject({ ...FILES, "preload.js": withOptions("preload.js", options) });
    const ours = await bun(cwd, "--preload", "./preload.js", "src/main.ts");
    expectSameRun(ours, await bun(cwd, "src/main.ts"));
    expect(sitesIn(ours.stdout)).toEqual(["src/main.ts:3:21"]);
  });

  test("builds beside a later plugin that loads the file", async () => {
    const other = `{ name: "other", setup: (build) => build.onLoad({ filter: /main\\.ts$/ }, async ({ path }) =>
      ({ contents: 'console.log("other");\\n' + await Bun.file(path).text(), loader: "ts" })) }`;
    const cwd = createProject({
      ...FILES,
      "build.js": recipe("build.js, for Bun").replace("onwrite()", `onwrite(), ${other}`),
    });
    await outputOf(bun(cwd, "build.js"));
    expect(await outputOf(bun(cwd, "dist/main.js"))).toBe("other\nsite src/main.ts:3:21\n1\n1 2 3\n");
  });
});

test.concurrent.for([0, 1])("a project built by tsc alone: recipe %s", async (index) => {
  const page = readFileSync(path.join(root, "docs/frameworks.md"), "utf8");
  const command = page.match(/^tsc && .*/gm)[index] + (index ? " && node dist/main.js" : "");
  const cwd = createProject({
    "src/main.ts": MAIN,
    "tsconfig.json":
      '{ "compilerOptions": { "module": "nodenext", "sourceMap": true, "outDir": "dist", "types": [] } }',
  });
  const tools = `tsc() { node "${installed("typescript/bin/tsc")}"; }; babel() { node "${installed("@babel/cli/bin/babel.js")}" "$@"; }`;
  expect(await outputOf(run("sh", ["-c", `${tools}; ${command}`], { cwd }))).toMatch(/^site src\/main\.ts:3:21\n1\n$/m);
});

test.concurrent("a library with the runtime bundled runs where onwrite is not installed", async () => {
  const cwd = createProject({
    ...REACTIVE,
    "src/index.js": 'import "./main.js";\nexport { parse } from "acorn";',
    "rolldown.config.js": recipe("rolldown.config.js, for a library").replace("onwrite()", "onwrite({ reads: true })"),
  });
  await outputOf(node([installed("rolldown/bin/cli.mjs"), "--config"], { cwd }));
  cpSync(path.join(cwd, "dist/index.js"), path.join(outside, "index.mjs"));
  writeFiles(outside, { "node_modules/acorn/index.js": 'exports.parse = 1;\nconsole.log("their own acorn");' });
  expect(await outputOf(node(["index.mjs"], { cwd: outside }))).toBe("their own acorn\n3 6\n");
});

test.concurrent.for(["vite5", "vite"])(
  'a default build of Vue with lang="ts" has sites, and no warning: %s',
  async (vite) => {
    const cwd = createProject({
      ...COMPONENTS,
      "index.html": '<script type="module">import Counter from "/src/Counter.vue"; console.log(Counter);</script>',
      "build.js": `import vue from "@vitejs/plugin-vue";
      import onwrite from "babel-plugin-onwrite/vite";
      import { build } from "${vite}";
      await build({ logLevel: "warn", plugins: [onwrite(), vue()] });`,
    });
    expect(await node(["build.js"], { cwd })).toMatchObject({ code: 0, stderr: "" });
    expect(sitesWrittenIn(scriptsIn(cwd, "dist"))).toEqual(
      ["11:1", "12:1", "2:28"].map((at) => `src/Counter.vue:${at}`),
    );
  },
);
