// The Node loader in projects that another tool installs, builds or hooks.
import { readFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { babel, hostsFolder } from "../support/babel.js";
import { compareTraced, expectSameRun, LISTEN, runNode, runTraced, sitesIn, W } from "../support/hosts.js";
import { NODES } from "../support/nodes.js";
import { outputOf, run } from "../support/process.js";
import { binary, createProject, installed, link } from "../support/project.js";
import { writeFiles } from "../support/scratch.js";

const REGISTER = ["--import", "babel-plugin-onwrite/register"];
const LISTENING = [...REGISTER, "--import", "./listen.mjs"];

const hostTool = (name) => path.join(hostsFolder, "node_modules", name);

describe("Yarn's Plug'n'Play", () => {
  let cwd;
  const yarn = (version, ...args) => runNode(version, cwd, [hostTool("@yarnpkg/cli-dist/bin/yarn.js"), ...args]);

  beforeAll(async () => {
    const registry = (await outputOf(run("npm", ["config", "get", "registry"]))).trim();
    const settings = { npmRegistryServer: registry, globalFolder: "./.yarn/global", enableTelemetry: false };
    cwd = createProject({
      "package.json": "{}",
      "yarn.lock": "",
      ".yarnrc.yml": JSON.stringify({ ...settings, unsafeHttpWhitelist: [new URL(registry).hostname] }),
      "listen.mjs": LISTEN,
      "app.cjs": `${W}\nconsole.log(!!process.versions.pnp);\nimport("./m.mjs");`,
      "m.mjs": W,
      "app.ts": `${W}\nenum Kind { Round }\nconsole.log(Kind.Round);`,
    });
    const ours = `babel-plugin-onwrite@${inject("source")}`;
    const cli = hostTool("@yarnpkg/cli-dist/bin/yarn.js");
    await outputOf(run(process.execPath, [cli, "add", ours, `@babel/core@${babel.version}`], { cwd }));
  }, 400_000);

  test.for(Object.keys(NODES))("runs the command and /register on Node %s", async (version) => {
    const plain = await yarn(version, "node", "app.cjs");
    const traced = await yarn(version, "onwrite", "run", "-w", "x", "app.cjs");
    expectSameRun(traced, plain);
    expect(traced.stderr).toMatch(/app\.cjs:1:21[^]*m\.mjs:1:21[^]*2 changes/);

    const registered = await yarn(version, "node", ...LISTENING, "app.cjs");
    expectSameRun(registered, plain);
    expect(sitesIn(registered.stdout)).toEqual(["app.cjs:1:21", "m.mjs:1:21"]);

    expect(await yarn(version, "onwrite", "run", "-w", "x", "app.ts")).toMatchObject({
      code: 0,
      stdout: "0\n",
      stderr: expect.stringContaining("app.ts:1:21"),
    });
  });
});

describe.concurrent("a project built by tsc", () => {
  const APP = `interface Point { x: number }

function move(point: Point) {
  point.x = 1;
  console.log(/src\\W+app\\.ts:\\d+/.exec(new Error().stack!)?.[0]);
}
move({ x: 0 });
`;

  function build(cwd) {
    const flags = "--sourceMap --target es2022 --outDir dist --types node --noCheck".split(" ");
    return outputOf(runNode(20, cwd, [installed("typescript/bin/tsc"), ...flags, "src/app.ts"]));
  }

  const read = (cwd, name) => readFileSync(path.join(cwd, name), "utf8");

  /** Requires the stack trace that Node prints by itself, and returns the traced run. */
  const trace = (cwd) =>
    compareTraced(20, cwd, ["dist/app.js"], {
      flags: ["-w", "x", "--stack"],
      reference: ["--enable-source-maps", "dist/app.js"],
    });

  test("has its sites and stacks in src, also after a rebuild that changes only the map", async () => {
    const cwd = createProject({ "src/app.ts": APP, "listen.mjs": LISTEN });
    await build(cwd);
    for (const cache of ["cold", "warm"]) {
      const { sites, stderr } = await trace(cwd);
      expect(sites, cache).toEqual(["src/app.ts:4:3"]);
      expect(stderr, cache).toMatch(/at src\/app\.ts:7:1[^]*src\/app\.ts:4:3 +point\.x = 1;/);
    }
    expect(sitesIn(await outputOf(runNode(20, cwd, [...LISTENING, "dist/app.js"])))).toEqual(["src/app.ts:4:3"]);

    const before = read(cwd, "dist/app.js");
    writeFiles(cwd, { "src/app.ts": `\n\n${APP}` });
    await build(cwd);
    expect(read(cwd, "dist/app.js")).toBe(before);
    expect(await trace(cwd)).toMatchObject({ sites: ["src/app.ts:6:3"], stdout: "src/app.ts:7\n" });
  });

  test("finds the sources of a map in another folder from that folder", async () => {
    const cwd = createProject({ "src/app.ts": APP });
    await build(cwd);
    const map = JSON.parse(read(cwd, "dist/app.js.map"));
    writeFiles(cwd, {
      "src/source maps/app.js.map": JSON.stringify({ ...map, sources: ["../app.ts"] }),
      "dist/app.js": read(cwd, "dist/app.js").replace("URL=", "URL=../src/source%20maps/"),
      "app.ts": "// What the source would be, counted from dist/.",
    });
    expect(await trace(cwd)).toMatchObject({ sites: ["src/app.ts:4:3"], stdout: "src/app.ts:5\n" });
  });
});

describe.concurrent("NestJS", () => {
  function createApp(type) {
    const cwd = createProject({
      "package.json": JSON.stringify({ type }),
      "listen.mjs": LISTEN,
      "base.json": '// A comment.\n{ "compilerOptions": { "emitDecoratorMetadata": true } }',
      "tsconfig.json": JSON.stringify({
        extends: "./base.json",
        compilerOptions: { experimentalDecorators: true, target: "es2022", module: "commonjs" },
        "ts-node": { transpileOnly: true },
      }),
      "src/main.ts": `import { Injectable, Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
@Injectable() class Store { x = 0; }
@Injectable() class Service {
  constructor(store: Store) { store.x = 1; }
}
@Module({ providers: [Store, Service] }) class App {}
NestFactory.createApplicationContext(App, { logger: ["error"] }).then((app) => console.log(app.get(Store).x));`,
    });
    link(hostTool("@nestjs"), cwd, "@nestjs");
    return cwd;
  }

  test.for(["commonjs", "module"])("in a %s package is told first why it fails, and no more", async (type) => {
    const { code, stderr } = await runNode(20, createApp(type), [binary(), "run", "-w", "x", "src/main.ts"]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^onwrite: tsconfig.json sets emitDecoratorMetadata.*-- npx ts-node/);
    expect(stderr).not.toMatch(/no write seen|onwrite why/);
  });

  test("runs in both of the ways that the warning names", async () => {
    const cwd = createApp("commonjs");
    const traced = await compareTraced(20, cwd, [installed("ts-node/dist/bin.js"), "src/main.ts"]);
    expect(traced).toMatchObject({ stdout: "1\n", sites: ["src/main.ts:5:31"] });
    const registered = await runNode(20, cwd, [...LISTENING, "--require", "ts-node/register", "src/main.ts"]);
    expect(registered).toMatchObject({ stdout: "site src/main.ts:5:31\n1\n", stderr: "" });
  });
});

describe.concurrent("a hook that does not take hold says so", () => {
  /** A preload that edits the real tsx as it loads, the way a later release might differ. */
  const editTsx = (from, to) => `const Module = require("node:module");
const compile = Module.prototype._compile;
Module.prototype._compile = function (code, filename, ...rest) {
  const isTsx = /node_modules.tsx.dist/.test(filename);
  return compile.call(this, isTsx ? code.replace(${from}, ${JSON.stringify(to)}) : code, filename, ...rest);
};`;

  const CASES = {
    "tsx binds readFileSync early": {
      preload: editTsx(/require\("node:fs"\)/g, '({ ...require("node:fs") })'),
      message: "Could not hook into tsx's reading of files",
    },
    "tsx installs its require hooks elsewhere": {
      preload: editTsx(/\._extensions\b/g, "._cache"),
      message: "Could not hook into tsx's require hooks",
      code: 1,
    },
    "tsx no longer calls registerHooks": {
      preload: editTsx(/\.registerHooks\(/g, ".isBuiltin("),
      message: "Could not hook into tsx's load hook",
      entry: "app.mts",
      version: 24,
      code: 1,
    },
    "v8-compile-cache replaces _compile": {
      entry: "cached.cjs",
      message: "Could not hook into Node's Module.prototype._compile",
    },
  };

  test.for(Object.keys(CASES))("%s", async (name) => {
    const { preload = "", message, entry = "app.ts", version = 20, code = 0 } = CASES[name];
    const app = `${W}\nenum Kind { Round }`;
    const cwd = createProject({
      "package.json": "{}",
      "preload.cjs": preload,
      "app.ts": app,
      "app.mts": app,
      "cached.cjs": 'require("v8-compile-cache"); require("./write.cjs");',
      "write.cjs": W,
    });
    link(hostTool("v8-compile-cache"), cwd, "v8-compile-cache");
    const args = ["--require", "./preload.cjs", entry];
    const env = { V8_COMPILE_CACHE_CACHE_DIR: path.join(cwd, "cache") };
    const expected = { code, stderr: expect.stringContaining(message) };
    expect(await runTraced(version, cwd, ["-w", "x"], args, env)).toMatchObject(expected);
    expect(await runNode(version, cwd, [...REGISTER, ...args], env)).toMatchObject(expected);
  });

  test("but not when another tool only wraps _compile", async () => {
    const cwd = createProject({ "preload.cjs": editTsx(/^/, ""), "app.cjs": W });
    const { sites, stderr } = await compareTraced(20, cwd, ["--require", "./preload.cjs", "app.cjs"]);
    expect([sites, stderr]).toEqual([["app.cjs:1:21"], expect.not.stringContaining("Could not hook")]);
  });
});
