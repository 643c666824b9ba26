import { cpSync, readFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, inject, test } from "vitest";
import { root } from "../support/babel.js";
import { node, outputOf, run } from "../support/process.js";
import { createProject, installed } from "../support/project.js";

const tool = (name, args, cwd = root) =>
  run(path.join(root, "node_modules/.bin", name), args, { cwd, env: { NO_COLOR: "1" } });

test.concurrent("publint finds nothing", async ({ expect }) => {
  expect(await outputOf(tool("publint", ["run", inject("source"), "--strict"]))).toContain("All good");
});

test.concurrent("attw finds nothing", async ({ expect }) => {
  // What user code imports must work from CommonJS too. The rest runs in Node, which can require an ES module.
  const dual = ["runtime", "internal", "reactive", "react"];
  for (const args of [
    ["--profile", "esm-only"],
    ["--profile", "node16", "--entrypoints", ...dual],
  ]) {
    expect(await tool("attw", [inject("source"), ...args])).toMatchObject({ code: 0 });
  }
});

test.concurrent("the types accept and reject what they should", async ({ expect }) => {
  const cwd = createProject({});
  cpSync(path.join(root, "test/types"), cwd, { recursive: true });
  const flags = [
    "--strict",
    "--declaration",
    "--outDir",
    "out",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "--types",
    "node",
  ];
  expect(await tool("tsc", [...flags, "runtime.ts", "config.ts", "commonjs.cts"], cwd)).toMatchObject({
    code: 0,
    stdout: "",
  });
});

test.concurrent("the types resolve under moduleResolution node10", async ({ expect }) => {
  const entries = Object.keys(JSON.parse(readFileSync(path.join(root, "package.json"), "utf8")).exports).slice(0, -1);
  const cwd = createProject({
    "all.ts": entries
      .map((entry, index) => `export * as _${index} from "${path.posix.join("babel-plugin-onwrite", entry)}";`)
      .join("\n"),
  });
  const flags = [
    "--strict",
    "--noEmit",
    "--skipLibCheck",
    "--module",
    "commonjs",
    "--moduleResolution",
    "node10",
    "--target",
    "es2022",
  ];
  expect(await node([installed("typescript/bin/tsc"), ...flags, "all.ts"], { cwd })).toMatchObject({
    code: 0,
    stdout: "",
  });
});

test("a bundle holds only the streams that it imports", () => {
  const bundle = (names) =>
    buildSync({
      stdin: { contents: `export { ${names} } from "babel-plugin-onwrite/runtime"`, resolveDir: inject("project") },
      bundle: true,
      minify: true,
      format: "esm",
      write: false,
    }).outputFiles[0].text;
  const marks = {
    collect: "as debounce",
    changes: "are unread",
    when: "as predicate",
    patches: "JSON can hold",
    guard: "guard refused",
  };
  const found = (code) => Object.keys(marks).filter((name) => code.includes(marks[name]));
  expect(found(bundle("observe"))).toEqual([]);
  expect(bundle("observe")).not.toContain("copyWithin");
  for (const name of Object.keys(marks)) expect(found(bundle(name))).toEqual([name]);
  expect(gzipSync(bundle("batch")).length).toBeLessThan(gzipSync(bundle("observe")).length / 2);
});

const REGISTER = ["--import", "babel-plugin-onwrite/register"];

test("two copies of the runtime share their subscriptions", async () => {
  const cwd = createProject({
    "main.js": `import { createRequire } from "node:module";
      import { batch, listenerCount } from "babel-plugin-onwrite/runtime";
      const other = createRequire(import.meta.url)(${JSON.stringify(installed("babel-plugin-onwrite/dist/commonjs/runtime/index.js"))});
      const root = { child: {} };
      other.observe(root, ({ path }) => console.log(path.join()), { deep: true });
      batch(() => {
        root.child.x = 1;
        console.log(other.batch === batch, listenerCount(root));
      });`,
  });
  expect(await outputOf(node([...REGISTER, "main.js"], { cwd }))).toBe("false 1\nchild,x\n");
});

test("a listener's error is uncaught, after the writer has gone on", async () => {
  const cwd = createProject({
    "main.js": `import { observe } from "babel-plugin-onwrite/runtime";
      process.on("uncaughtException", (error) => console.log("uncaught", error.message));
      const o = {};
      observe(o, () => { throw new Error("from the listener"); });
      o.x = 1;
      console.log("went on");`,
  });
  expect(await outputOf(node([...REGISTER, "main.js"], { cwd }))).toBe("went on\nuncaught from the listener\n");
});

test("a program that nothing compiled is told so once, unless it is a plain bus", async () => {
  const start = 'import { emit, observe, on } from "babel-plugin-onwrite/runtime";\n';
  const cwd = createProject({
    "observes.js": `${start}observe({}, () => {});\nobserve({}, () => {});`,
    "timers.js": `${start}observe({}, () => {});\nconsole.log(process.getActiveResourcesInfo().includes("Timeout"));`,
    "bus.js": `${start}on("ping", () => {});\nemit({ key: "ping" });`,
  });
  expect((await node(["observes.js"], { cwd })).stderr).toMatch(/^onwrite: no compiled code has loaded[^\n]*\n$/);
  expect(await outputOf(node(["timers.js"], { cwd }))).toBe("false\n");
  expect((await node(["bus.js"], { cwd })).stderr).toBe("");
});

test("compiled code runs when an import cycle calls it before the runtime has loaded", async () => {
  const cwd = createProject({
    "main.js": 'export * from "./early.js";\nexport * from "./late.js";',
    "early.js": 'import { fill } from "./main.js";\nconsole.log(JSON.stringify(fill({ list: [] })));',
    "late.js": "export function fill(o) {\n  o.x = 1;\n  [o.y] = [2];\n  o.list.push(3);\n  return o;\n}",
  });
  expect(await outputOf(node([...REGISTER, "main.js"], { cwd }))).toBe('{"list":[3],"x":1,"y":2}\n');
});
