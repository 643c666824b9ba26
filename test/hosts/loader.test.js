// The Node loader beside other tools, on each Node.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { compareTraced, expectSameRun, LISTEN, runNode, runTraced, sitesIn, W } from "../support/hosts.js";
import { NODES } from "../support/nodes.js";
import { createProject, installed } from "../support/project.js";

const COMMONJS = { "package.json": "{}" };
const REGISTER = ["--import", "babel-plugin-onwrite/register"];
const tsx = (...args) => [installed("tsx/dist/cli.mjs"), ...args];

describe.concurrent.each(Object.keys(NODES))("Node %s", (version) => {
  const COMMONJS_APP = {
    ...COMMONJS,
    "data.json": '{ "n": 5 }',
    "legacy.cjs": "Object.assign(module.exports, { hidden: 6 });",
    "shape.ts": "export interface Shape { n: number }\nexport enum Kind { Round }",
    "app.ts": `import { hidden } from "./legacy.cjs";
import data from "./data.json";
import { Kind, Shape } from "./shape";
${W}
const shape: Shape = data;
console.log(require("path").basename(__filename), typeof __dirname, hidden, shape.n, Kind.Round);
import("./shape").then((loaded) => console.log(loaded.Kind === Kind));`,
  };

  test.for([
    ["alone", () => ["app.ts"]],
    ["under tsx", () => tsx("app.ts")],
    ["with --import tsx", () => ["--import", "tsx", "app.ts"]],
  ])("TypeScript in a CommonJS package runs as under tsx, %s", async ([, args]) => {
    const { sites } = await compareTraced(version, createProject(COMMONJS_APP), args(), { reference: tsx("app.ts") });
    expect(sites).toEqual(["app.ts:4:21"]);
  });

  test.for([
    ["alone", () => ["app.ts"]],
    ["under tsx", () => tsx("app.ts")],
  ])("every flag of the command leaves that project as it is, %s", async ([, args]) => {
    const flags = [
      "-w",
      "*",
      "-w",
      "o.x",
      "--deep",
      "--variables",
      "--created",
      "--stack",
      "--include",
      "*",
      "--html",
      "out.html",
    ];
    const { sites } = await compareTraced(version, createProject(COMMONJS_APP), args(), {
      flags,
      reference: tsx("app.ts"),
    });
    expect(sites).toEqual(expect.arrayContaining(["app.ts:4:7", "app.ts:4:13", "app.ts:4:21"]));
  });

  test("/register runs the same project", async () => {
    const cwd = createProject({ ...COMMONJS_APP, "listen.mjs": LISTEN });
    const ours = await runNode(version, cwd, [...REGISTER, "--import", "./listen.mjs", "app.ts"]);
    expectSameRun(ours, await runNode(version, cwd, tsx("app.ts")));
    expect(sitesIn(ours.stdout)).toEqual(["app.ts:4:21"]);
  });

  test("under tsx, only the user's writes are heard, ignore comments hold, and tsx's cache holds nothing of ours", async () => {
    const cwd = createProject({
      "tsconfig.json": '{ "compilerOptions": { "useDefineForClassFields": false } }',
      "tmp/.keep": "",
      "app.ts": `class A {\n  x = 0;\n  constructor(public y: number) { this.x++; }\n}\nconst a = new A(1);\n// onwrite-ignore\na.x = 5;\n[a.x] = [6]; a.x ??= 1; delete (a as any).x;\nconsole.log(a);
// tsx does not wait for its cache to be written.
setTimeout(() => {}, 500);`,
    });
    const env = { TMPDIR: path.join(cwd, "tmp") };
    const { sites } = await compareTraced(version, cwd, tsx("app.ts"), { flags: ["-w", "x", "-w", "y"], env });
    expect(sites).toEqual(["app.ts:3:35", "app.ts:8:2", "app.ts:8:25"]);
    const cached = readdirSync(env.TMPDIR, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && entry.parentPath.includes("tsx-"))
      .map((entry) => readFileSync(path.join(entry.parentPath, entry.name), "utf8"));
    expect(cached.join()).toContain("this.x++");
    expect(cached.join()).not.toContain("_listening");
  });

  test("ts-node keeps its decorator metadata, its lines in stack traces, and the private names that it lowers are heard", async () => {
    const cwd = createProject({
      ...COMMONJS,
      "tsconfig.json": JSON.stringify({
        compilerOptions: {
          experimentalDecorators: true,
          emitDecoratorMetadata: true,
          target: "es2019",
          module: "commonjs",
          types: ["node"],
          skipLibCheck: true,
        },
      }),
      "app.ts": `import "reflect-metadata";
const injectable = (_: unknown) => {};
@injectable
class Service { #n = 0; constructor(name: string) { this.#n++; } }
${W}
new Service("");
console.log(Reflect.getMetadata("design:paramtypes", Service), /app.ts:\\d+/.exec(new Error().stack!)![0]);`,
    });
    const args = [installed("ts-node/dist/bin.js"), "--transpile-only", "app.ts"];
    const { stdout, sites } = await compareTraced(version, cwd, args, { flags: ["-w", "x", "-w", "#n"] });
    expect([stdout, sites]).toEqual(["[ [Function: String] ] app.ts:7\n", ["app.ts:5:21", "app.ts:4:53"]]);
  });

  test.skipIf(version === "20").for(["module", "commonjs"])(
    "Node's own TypeScript stays Node's, as %s",
    async (type) => {
      const cwd = createProject({
        "package.json": JSON.stringify({ type }),
        "effect.ts": `console.log("effect");\n${type === "module" ? "export class Unused {}" : ""}`,
        "app.ts": `${type === "module" ? 'import { Unused } from "./effect.ts"; let unused: Unused;' : 'require("./effect.ts");'}
function handler(): string { function handler() {} return handler.name + handler; }
${W}
console.log(handler());`,
      });
      expect((await compareTraced(version, cwd, ["app.ts"])).sites).toEqual(["app.ts:3:21"]);
    },
  );

  const REQUIRED = {
    ...COMMONJS,
    "first.js": `${W} require("between");`,
    "node_modules/between/index.js": 'require("../../second.js");',
    "second.js": `${W} console.log(typeof require.cache);`,
  };

  test.skipIf(version === "20")("Node's own TypeScript has the real `require` as an entry of /register", async () => {
    const cwd = createProject({
      ...REQUIRED,
      "listen.mjs": LISTEN,
      "app.ts": `require("babel-plugin-onwrite/runtime"); require("./first.js");
const isMain: boolean = require.main === module; console.log(isMain, typeof require.cache);`,
    });
    const ours = await runNode(version, cwd, [...REGISTER, "--import", "./listen.mjs", "app.ts"]);
    expectSameRun(ours, await runNode(version, cwd, ["app.ts"]));
    expect(sitesIn(ours.stdout)).toEqual(["first.js:1:21", "second.js:1:21"]);
  });

  test.skipIf(version === "20")("what an imported .cts file requires is heard", async () => {
    const cwd = createProject({
      ...REQUIRED,
      "named.cts": 'import type { Stats } from "fs"; require("./first.js"); exports.named = 4 as number | Stats;',
      "app.mjs": 'import { named } from "./named.cts"; console.log(named);',
    });
    expect((await compareTraced(version, cwd, ["app.mjs"])).sites).toEqual(["first.js:1:21", "second.js:1:21"]);
  });

  test.runIf(["22", "24"].includes(version))("an ES module that such a file requires is heard, or named", async () => {
    const cwd = createProject({
      "leaf.mjs": `${W} export const { x } = o;`,
      "between.cts": 'console.log(require("./leaf.mjs").x as number);',
      "app.mjs": 'import "./between.cts";',
    });
    const { sites, stderr } = await compareTraced(version, cwd, ["app.mjs"]);
    expect(sites).toEqual(version === "22" ? [] : ["leaf.mjs:1:21"]);
    expect(stderr.includes("the writes in leaf.mjs cannot be seen")).toBe(version === "22");
  });

  const HOOKED = {
    ...REQUIRED,
    "hook.mjs": `import { readFileSync } from "node:fs";
export const load = (url, context, next) => url.endsWith("app.cjs")
  ? { format: "commonjs", source: readFileSync(new URL(url)), shortCircuit: true }
  : next(url, context);`,
    "register.mjs": 'import { register } from "node:module"; register("./hook.mjs", import.meta.url);',
    "registerHooks.mjs":
      'import { registerHooks } from "node:module"; import { load } from "./hook.mjs"; registerHooks({ load });',
    "late.js": `${W} console.log(typeof require.cache);`,
  };

  test("CommonJS that a hook's CommonJS imports by its URL keeps the real `require`", async () => {
    const cwd = createProject({
      ...HOOKED,
      "app.cjs": 'import(require("url").pathToFileURL("late.js").href);',
    });
    const { sites } = await compareTraced(version, cwd, ["--import", "./register.mjs", "app.cjs"]);
    expect(sites).toEqual(["late.js:1:21"]);
  });

  test("what such a file requires is heard, or named", async () => {
    const cwd = createProject({ ...HOOKED, "app.cjs": 'require("./late.js"); (name) => import(name);' });
    const { sites, stderr } = await compareTraced(version, cwd, ["--import", "./register.mjs", "app.cjs"]);
    expect([sites, stderr]).toEqual([[], expect.stringContaining("the writes in late.js cannot be seen")]);
  });

  test("the imports of a required ES module are heard, or the loader says that they are not", async () => {
    const cwd = createProject({
      "app.cjs": 'require("./between.mjs");',
      "between.mjs": 'import { o } from "./leaf.mjs";\nconsole.log(o);',
      "leaf.mjs": `${W} export { o };`,
    });
    const { sites, stderr } = await compareTraced(version, cwd, ["app.cjs"]);
    expect(sites).toEqual(version === "20" ? [] : ["leaf.mjs:1:21"]);
    expect(stderr.includes("between.mjs is an ES module loaded by require()")).toBe(version === "20");
  });

  test("an entry that is an ES module only by its syntax gets no such warning", async () => {
    const cwd = createProject({ ...COMMONJS, "app.js": 'import "./leaf.js";', "leaf.js": `${W} export {};` });
    const { sites, stderr } = await compareTraced(version, cwd, ["app.js"]);
    expect([sites, stderr]).toEqual([["leaf.js:1:21"], expect.not.stringContaining("cannot be seen")]);
  });

  test("a Node that may not require ES modules is traced", async () => {
    const cwd = createProject({
      "app.cjs": `${W}\nconsole.log(process.features.require_module);\nimport("./m.mjs");`,
      "m.mjs": W,
    });
    const { sites } = await compareTraced(version, cwd, ["--no-experimental-require-module", "app.cjs"]);
    expect(sites).toEqual(["app.cjs:1:21", "m.mjs:1:21"]);
  });

  test.for(version === "20" ? ["register"] : ["register", "registerHooks"])(
    "what CommonJS from a hook of %s requires or imports is heard",
    async (api) => {
      const cwd = createProject({
        ...HOOKED,
        "app.cjs": `${W} require("./first.js"); import("./late.js");`,
      });
      const { sites } = await compareTraced(version, cwd, ["--import", `./${api}.mjs`, "app.cjs"]);
      expect(sites).toEqual(["app.cjs:1:21", "first.js:1:21", "second.js:1:21", "late.js:1:21"]);
    },
  );

  test.for(["module", "commonjs"])("tsconfig paths and JSON imports resolve in a %s package", async (type) => {
    const cwd = createProject({
      "package.json": JSON.stringify({ type }),
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
      "lib/make.ts": `${W}\nexport const made: object = o;`,
      "data.json": "[1]",
      "app.ts": 'import { made } from "@lib/make";\nimport data from "./data.json";\nconsole.log(made, data);',
    });
    const { sites } = await compareTraced(version, cwd, ["app.ts"], { reference: tsx("app.ts") });
    expect(sites).toEqual(["lib/make.ts:1:21"]);
  });

  test("TypeScript with a top-level await below it runs as ES modules in any package", async () => {
    const cwd = createProject({
      ...COMMONJS,
      "late.ts": `export enum Late { Value = 3 }\nawait null;\n${W}`,
      "paths.ts": "export const folder = typeof __dirname;",
      "app.ts": 'import { Late } from "./late";\nimport { folder } from "./paths";\nconsole.log(Late.Value, folder);',
    });
    expect(await runTraced(version, cwd, ["-w", "x"], ["app.ts"])).toMatchObject({
      code: 0,
      stdout: "3 string\n",
      sites: ["late.ts:3:21"],
    });
  });

  test("mocha with @babel/register has the right line, cold and warm, and runs alone afterwards", async () => {
    const cwd = createProject({
      ...COMMONJS,
      "babel.config.json": '{ "presets": ["@babel/preset-env"] }',
      "lib.js": `export class Counter {\n  x = 0;\n\n  bump = () => { this.x++; };\n}`,
      "test/a.js": 'import { Counter } from "../lib.js";\nit("bumps", () => new Counter().bump());',
    });
    const args = [installed("mocha/bin/mocha.js"), "--require", "@babel/register"];
    const cold = await runTraced(version, cwd, ["-w", "x"], args);
    expect(readFileSync(path.join(cwd, "babel-cache.json"), "utf8")).not.toMatch(/_listening|internal\.js/);
    const warm = await compareTraced(version, cwd, args);
    expect([cold.code, cold.sites, warm.sites]).toEqual([0, ["lib.js:4:18"], ["lib.js:4:18"]]);
  });

  const PLAIN = {
    "require.cache and require() of an ES module": [
      "app.cjs",
      {
        "app.cjs": `${W}\ndelete require.cache[__filename];\nconsole.log(require("./m.mjs").a);`,
        "m.mjs": "export const a = 1;",
      },
    ],
    "a source map with sections": [
      "app.cjs",
      {
        "app.cjs": `${W}\nconsole.log(o);\n//# sourceMappingURL=app.cjs.map`,
        "app.cjs.map": JSON.stringify({
          version: 3,
          sections: [
            { offset: { line: 0, column: 0 }, map: { version: 3, sources: ["a.ts"], names: [], mappings: "AAAA" } },
          ],
        }),
      },
    ],
    "an entry named app.JS": ["app.JS", { "app.JS": `${W}\nconsole.log(require.main === module);` }],
  };

  test.for(Object.keys(PLAIN))("%s runs as under Node", async (name) => {
    const [entry, files] = PLAIN[name];
    const cwd = createProject({ ...COMMONJS, ...files, "listen.mjs": LISTEN });
    expect((await compareTraced(version, cwd, [entry])).sites).toEqual([`${entry}:1:21`]);
    const registered = await runNode(version, cwd, [...REGISTER, "--import", "./listen.mjs", entry]);
    expectSameRun(registered, await runNode(version, cwd, [entry]));
    expect(sitesIn(registered.stdout)).toEqual([`${entry}:1:21`]);
  });

  test("a traced CommonJS entry keeps the order of its ticks and promises", async () => {
    const app = `${W}\nPromise.resolve().then(() => console.log("promise"));\nprocess.nextTick(() => console.log("tick"));`;
    expect((await compareTraced(version, createProject({ "app.cjs": app }), ["app.cjs"])).stdout).toBe(
      "tick\npromise\n",
    );
  });

  test("another tool's module.register hook silences nothing", async () => {
    const cwd = createProject({
      "hook.mjs": `export async function load(url, context, next) {
        const loaded = await next(url, context);
        return url.endsWith("m.mjs") ? { ...loaded, source: "\\n\\nconsole.log('hooked');" + loaded.source } : loaded;
      }`,
      "register.mjs": 'import { register } from "node:module";\nregister("./hook.mjs", import.meta.url);',
      "app.cjs": `${W}\nimport("./m.mjs");`,
      "m.mjs": W,
    });
    const { sites } = await compareTraced(version, cwd, ["--import", "./register.mjs", "app.cjs"]);
    expect(sites).toEqual(["app.cjs:1:21", "m.mjs:1:21"]);
  });
});
