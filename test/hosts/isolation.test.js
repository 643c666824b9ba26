// Babel loads in the middle of one of the program's imports. These programs use the very packages that Babel does.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { isBabel8 } from "../support/babel.js";
import { compareTraced, expectSameRun, runNode, runTraced } from "../support/hosts.js";
import { isLong } from "../support/long.js";
import { node } from "../support/process.js";
import { binary, createProject, installed, link } from "../support/project.js";
import { writeFiles } from "../support/scratch.js";

/** Babel's own packages are never traced, so what counts is the packages that they need. */
function packagesOfBabel() {
  const names = new Set(["@babel/core"]);
  for (const name of names) {
    const { dependencies = {} } = JSON.parse(readFileSync(installed(name, "package.json"), "utf8"));
    if (name.startsWith("@babel/")) Object.keys(dependencies).forEach((each) => names.add(each));
  }
  return [...names].filter((name) => !/^@(babel|types)\//.test(name));
}

/** The one that the crash was found with, and its successor. */
const DEBUG = isBabel8 ? "obug" : "debug";

const WRITE = "const o = { x: 0 }; o.x = 1; console.log(o.x);";

describe.concurrent.for(isBabel8 ? [22.19, 24] : [20, 22, 24])("on Node %s", (version) => {
  // With the entry in the cache and a package not, Babel loads inside that package. So each has a process of its own.
  test.for(["import", "require"])("a program may %s any package of Babel's first", async (how, { expect }) => {
    const names = isLong ? packagesOfBabel() : [DEBUG];
    const entry = how === "import" ? "app.mjs" : "app.cjs";
    const cwd = createProject({
      [entry]: `${how === "import" ? "await import" : "require"}(process.argv[2]);\n${WRITE}`,
      "each.cjs": `const run = (name) => require("node:child_process").execFileSync(process.execPath, ["${entry}", name]);
run("node:os");
for (const name of ${JSON.stringify(names)}) for (const cache of ["cold", "warm"]) run(name);`,
    });
    const flags = ["-w", "x", ...names.flatMap((name) => ["--include", name])];
    const { code, stderr, sites } = await runTraced(version, cwd, flags, ["each.cjs"]);
    const writes = sites.filter((site) => site === `${entry}:2:21`);
    expect([code, writes.length], stderr).toEqual([0, 1 + 2 * names.length]);
  });

  test.skipIf(isBabel8)(
    "a package that Babel has loaded is still traced for the program, and a mock of it stays the program's",
    async () => {
      const cwd = createProject({
        "app.cjs": `const Module = require("node:module"), load = Module._load;
require("semver").parse("1.2.3").inc("major");
Module._load = (name, ...rest) => (/^(debug|gensync|semver)$/.test(name) ? {} : load(name, ...rest));
require("./late.cjs");
console.log(Object.keys(require.cache).filter((file) => file.includes("@babel")));`,
        "late.cjs": WRITE,
      });
      const { sites } = await compareTraced(version, cwd, ["app.cjs"], {
        flags: ["-w", "major", "--include", "semver"],
      });
      expect(sites.at(-1)).toContain("node_modules/semver/");
      writeFileSync(path.join(cwd, "late.cjs"), `${WRITE} o.major = 1;`);
      await compareTraced(version, cwd, ["app.cjs"], { flags: ["-w", "major", "--include", "semver"] });
    },
  );

  test.for([
    ["app.mjs", 'import picomatch from "picomatch";'],
    ["app.cjs", 'const picomatch = require("picomatch");'],
  ])("a package that the tracer itself uses is still traced for %s", async ([entry, load]) => {
    const cwd = createProject({ [entry]: `${load}\nconsole.log(picomatch.parse("a/{b,c}").output);` });
    const { sites } = await compareTraced(version, cwd, [entry], {
      flags: ["-w", "consumed", "--include", "picomatch"],
    });
    expect(sites.at(-1)).toContain("node_modules/picomatch/");
  });

  test("/register may include Babel's packages", async () => {
    const cwd = createProject({ "app.mjs": `import "${DEBUG}";\nimport "gensync";\n${WRITE}` });
    const env = { ONWRITE_OPTIONS: JSON.stringify({ include: ["*.mjs", "**/node_modules/{debug,obug,gensync}/**"] }) };
    const plain = await runNode(version, cwd, ["app.mjs"]);
    expectSameRun(await runNode(version, cwd, ["--import", "babel-plugin-onwrite/register", "app.mjs"], env), plain);
  });
});

describe.concurrent("the command", () => {
  test.skipIf(isBabel8)("audits Vitest in a project that shares a package with Babel", async () => {
    const cwd = createProject({
      "package.json": '{ "type": "module", "dependencies": { "debug": "*" } }',
      "a.test.js": 'import debug from "debug";\nit("logs", () => { debug("app")("hello"); });',
    });
    const { code, stderr } = await runTraced(20, cwd, ["audit"], [installed("vitest/vitest.mjs"), "run", "--globals"]);
    expect([code, stderr]).toEqual([0, "\nonwrite: no findings.\n"]);
  });

  test("says that @babel/core is missing, and so does /register", async () => {
    const cwd = writeFiles(mkdtempSync(path.join(tmpdir(), "onwrite-test-")), { "app.js": WRITE });
    const ours = path.join(cwd, "node_modules/babel-plugin-onwrite");
    cpSync(installed("babel-plugin-onwrite"), ours, { recursive: true });
    cpSync(installed("@jridgewell"), path.join(cwd, "node_modules/@jridgewell"), { recursive: true });
    const { dependencies } = JSON.parse(readFileSync(path.join(ours, "package.json"), "utf8"));
    for (const name of Object.keys(dependencies)) if (!name.startsWith("@")) link(installed(name), cwd, name);
    for (const args of [[path.join(ours, "dist/cli/main.js"), "audit"], ["--import=babel-plugin-onwrite/register"]]) {
      expect(await node([...args, "app.js"], { cwd })).toMatchObject({
        code: 1,
        stderr: "onwrite: @babel/core is not installed. Add it: npm install --save-dev @babel/core\n",
      });
    }
    rmSync(cwd, { recursive: true });
  });

  test("runs where fstat fails on the standard streams", async () => {
    const cwd = createProject({
      "sandbox.cjs": `const fs = require("node:fs"), { fstatSync } = fs;
fs.fstatSync = (descriptor, ...rest) => fstatSync(descriptor < 3 ? 999 : descriptor, ...rest);
require("node:module").syncBuiltinESMExports();`,
      "app.js": WRITE,
    });
    const env = { NODE_OPTIONS: "--require ./sandbox.cjs" };
    const { code, stdout, stderr } = await runNode(20, cwd, [binary(), "run", "-w", "x", "app.js"], env);
    expect([code, stdout, stderr]).toEqual([0, "1\n", expect.stringMatching(/^Object#1.x {2}0 → 1.*1 change from/s)]);
  });
});
