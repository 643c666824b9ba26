// The Babel config entry, in tools that run Babel their own way.
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { hostsFolder } from "../support/babel.js";
import { expectSameRun, LISTEN, sitesIn, W } from "../support/hosts.js";
import { node, outputOf } from "../support/process.js";
import { createProject, installed } from "../support/project.js";

const jest = (cwd, ...args) => node([installed("jest/bin/jest.js"), "--no-cache", ...args], { cwd });
const babelConfig = (plugins) => JSON.stringify({ plugins });

describe.concurrent("Babel", () => {
  test("under ts-jest, sites are the source's, and what TypeScript added has none", async () => {
    const cwd = createProject({
      "package.json":
        '{ "jest": { "transform": { "\\\\.ts$": ["ts-jest", { "babelConfig": true, "diagnostics": false }] } } }',
      "tsconfig.json": '{ "compilerOptions": { "target": "es2019", "module": "commonjs" } }',
      "babel.config.json": babelConfig(["onwrite"]),
      "lib.ts": `interface Gone {\n  n: 1;\n}\nexport class A {\n  x = 0;\n  bump() {\n    this.x++;\n  }\n}`,
      "lib.test.ts": `import { on } from "babel-plugin-onwrite/runtime";
        import { A } from "./lib";
        test("sites", () => {
          on("x", ({ site }) => process.stdout.write("site " + site + "\\n"));
          new A().bump();
        });`,
    });
    expect(sitesIn(await outputOf(jest(cwd)))).toEqual(["lib.ts:7:5"]);
  });

  test("jest --automock leaves our runtime real", async () => {
    const files = {
      "package.json": "{}",
      "lib.js": "exports.f = () => 1;",
      "a.test.js": `jest.deepUnmock("babel-plugin-onwrite/runtime");
test("mocks", () => {
  require("babel-plugin-onwrite/runtime").on("x", ({ site }) => process.stdout.write("site " + site + "\\n"));
  ${W}
  process.stdout.write([[].push(1), jest.isMockFunction(require("./lib.js").f)] + "\\n");
});`,
    };
    const flags = ["--automock", "--silent"];
    const ours = await jest(createProject({ ...files, "babel.config.json": babelConfig(["onwrite"]) }), ...flags);
    expectSameRun(ours, await jest(createProject(files), ...flags));
    expect(sitesIn(ours.stdout)).toEqual(["a.test.js:4:23"]);
  });

  test("a Metro bundle starts, with its polyfills and the user's", async () => {
    const bundle = async (plugins) => {
      const cwd = createProject({
        "package.json": "{}",
        "babel.config.json": babelConfig(plugins),
        ".babelrc": "{}",
        "polyfill.js": "var list = []; list.push(1); [list[1]] = [2]; list.f = () => {}; console.log(list.join());",
        "effect.js": W,
        "index.js": `require("babel-plugin-onwrite/runtime").on("x", ({ site }) => console.log("site", site));\nrequire("./effect.js");\n${W}\nconsole.log(o);`,
        "build.cjs": `const Metro = require("metro");
          Metro.loadConfig({}, {
            watchFolders: [${JSON.stringify(installed())}, ${JSON.stringify(path.join(hostsFolder, "node_modules/metro-runtime"))}, __dirname],
            cacheStores: [], maxWorkers: 1, reporter: { update() {} }, resolver: { useWatchman: false },
            serializer: { getPolyfills: () => [require.resolve("./polyfill.js")] },
          }).then((config) => Metro.runBuild(config, { entry: "index.js", out: "out.js", minify: false }));`,
      });
      await outputOf(node(["build.cjs"], { cwd }));
      // As in an app, there is no `require` around the bundle.
      return node(
        [
          "-e",
          'delete globalThis.require; process.getBuiltinModule("vm").runInThisContext(fs.readFileSync("out.js", "utf8"))',
        ],
        { cwd },
      );
    };
    const ours = await bundle(["onwrite"]);
    expectSameRun(ours, await bundle([]));
    expect(sitesIn(ours.stdout)).toEqual(["effect.js:1:21", "index.js:3:21"]);
  });
});

const COMPONENTS = `import { useEffect, useRef, useState } from "react";
import { store } from "./store.js";
export function Counter() {
  const ref = useRef(0);
  return <b onClick={() => { ref.current++; }} />;
}
export function Sum({ step }) {
  return <b onClick={() => { store.x += step; }} />;
}
export function List({ items }) {
  const rows = [];
  for (const item of items) rows.push(<i>{item}</i>);
  return <b>{rows}</b>;
}
export function Title({ text }) {
  useEffect(() => { document.title = text.trim(); }, [text]);
  return <b>{text}</b>;
}
export function Style({ wide, name }) {
  const style = { x: 1 };
  if (wide) style.x = wide * 2;
  style[name] = true;
  delete style.other;
  return <b style={style} />;
}
export function Tags({ tag }) {
  const [tags, setTags] = useState(new Set());
  return <b onClick={() => { const next = new Set(tags); next.add(tag); setTags(next); store.list?.push(tag); }} />;
}
export function Save({ save }) {
  const busy = useRef(false);
  return <b onClick={async () => { try { busy.current = true; await save(); } catch { store.failed = true; } }} />;
}
export function Swap({ a, b }) {
  const pair = { a, b };
  [pair.a, pair.b] = [pair.b, pair.a];
  return <b title={pair.a} />;
}`;

describe.concurrent("React Compiler", () => {
  const compiled = (code) =>
    code
      .split(/^export function |^function /m)
      .filter((part) => /const \$ = /.test(part))
      .map((part) => /\w+/.exec(part)[0]);
  const sitesOf = (code) => [...new Set(code.match(/App\.jsx:\d+:\d+/g))].sort();

  async function withBabel(plugins, code = COMPONENTS) {
    const config = JSON.stringify({ plugins, parserOpts: { plugins: ["jsx"] } });
    const cwd = createProject({ "App.jsx": code, "babel.config.json": config });
    return outputOf(node([installed("@babel/cli/bin/babel.js"), "App.jsx"], { cwd }));
  }

  async function withVite(plugins) {
    const cwd = createProject({
      "App.jsx": COMPONENTS,
      "build.js": `import { transformAsync } from "@babel/core";
        import onwrite from "babel-plugin-onwrite/vite";
        import { build } from "vite";
        const options = { plugins: ["react-compiler"], parserOpts: { plugins: ["jsx"] }, sourceMaps: true };
        const compiler = () => ({ name: "compiler", enforce: "pre", transform: (code, filename) => filename.endsWith(".jsx") ? transformAsync(code, { ...options, filename }) : null });
        await build({ logLevel: "error", plugins: [${plugins}], build: { minify: false, lib: { entry: "App.jsx", formats: ["es"], fileName: "out" }, rolldownOptions: { external: /^(react|babel|\\.\\/store)/ } } });`,
    });
    await outputOf(node(["build.js"], { cwd }));
    return readFileSync(path.join(cwd, "dist/out.js"), "utf8");
  }

  test.for([
    ["Babel, ours first", () => withBabel(["onwrite", "react-compiler"])],
    ["Babel, ours last", () => withBabel(["react-compiler", "onwrite"])],
    ["Vite, ours first", () => withVite("onwrite(), compiler()")],
    ["Vite, ours last", () => withVite("compiler(), onwrite()")],
  ])("compiles what it would alone, and only the user's writes have sites: %s", async ([, build]) => {
    const [both, compilerAlone, oursAlone] = await Promise.all([
      build(),
      withBabel(["react-compiler"]),
      withBabel(["onwrite"]),
    ]);
    expect(compiled(compilerAlone).length).toBeGreaterThan(5);
    expect(compiled(both)).toEqual(compiled(compilerAlone));
    expect(sitesOf(both)).toEqual(sitesOf(oursAlone));
  });

  test("compiles our output, as after /loader, except where a write is inside try", async () => {
    const [ours, compilerAlone] = await Promise.all([withBabel(["onwrite"]), withBabel(["react-compiler"])]);
    const both = await withBabel(["react-compiler"], ours);
    expect(compiled(both)).toEqual(compiled(compilerAlone).filter((name) => name !== "Save"));
  });
});

test("a built dependency's sites lead through its source map", async () => {
  const cwd = createProject({
    "babel.config.json": babelConfig(["onwrite"]),
    "src/lib.ts": `${LISTEN}\ninterface Gone {\n  n: 1;\n}\n${W}`,
  });
  await outputOf(
    node(
      [
        installed("typescript/bin/tsc"),
        "src/lib.ts",
        "--noCheck",
        "--sourceMap",
        "--target",
        "es2022",
        "--outDir",
        "built",
      ],
      { cwd },
    ),
  );
  await outputOf(node([installed("@babel/cli/bin/babel.js"), "built", "--out-dir", "out"], { cwd }));
  expect(sitesIn(await outputOf(node(["out/lib.js"], { cwd })))).toEqual(["src/lib.ts:5:21"]);
});
