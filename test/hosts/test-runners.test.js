// The command under test runners, where it stands on their caches, pools and internals.
import { cpSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { hostsFolder } from "../support/babel.js";
import { chromiumPath } from "../support/chromium.js";
import { compareTraced, runTraced, W } from "../support/hosts.js";
import { createProject, installed, link } from "../support/project.js";

const ofHosts = (...names) => path.join(hostsFolder, "node_modules", ...names);

/** Vitest 5 needs a later Node than 20. */
const VITESTS = { 4: [20, () => installed("vitest")], 5: [24, () => ofHosts("vitest")] };

function vitestProject(major, files) {
  const [version, folder] = VITESTS[major];
  const cwd = createProject(files);
  link(folder(), cwd, "vitest");
  const command = (...args) => [path.join(folder(), "vitest.mjs"), "run", "--globals", "--reporter=dot", ...args];
  return { cwd, version, command, trace: (flags, ...args) => compareTraced(version, cwd, command(...args), { flags }) };
}

const namesIn = ({ changes }) => changes.map(({ value, test }) => [value, test]);

describe.concurrent("Vitest", () => {
  test.for([
    [4, ["--experimental.fsModuleCache"]],
    [5, []],
  ])("%s serves no module from its cache that was compiled for another query", async ([major, args]) => {
    const { cwd, version, command, trace } = vitestProject(major, {
      "a.test.js": 'test("t", () => {\nconst o = { x: 0, y: 0 };\no.x = 1;\no.y = 2;\nlet y;\ny = 3;\n});',
    });
    const again = (...flags) => runTraced(version, cwd, flags, command(...args));
    expect((await trace(["-w", "x"], ...args)).sites).toEqual(["a.test.js:3:1"]);
    expect((await again("-w", "y")).sites).toEqual(["a.test.js:4:1"]);
    const last = await again("-w", "y", "--variables", "--created");
    expect(last.sites).toEqual(["a.test.js:2:19", "a.test.js:4:1", "a.test.js:5:5", "a.test.js:6:1"]);
    expect(last.stderr).toContain("a.test.js:4:1   o.y = 2;");
    expect(last.stderr).not.toContain("Could not hook");
  });

  test.for([
    [4, "vmThreads"],
    [5, "vmThreads"],
    [5, "vmForks"],
    [5, "forks"],
  ])("%s is heard in the pool %s, with test names and callers", async ([major, pool]) => {
    const file = (name) =>
      `const add = (cart) => cart.items.push("${name}");\ntest("${name}", () => {\n  add({ items: [] });\n});`;
    const { trace } = vitestProject(major, { "a.test.js": file("a"), "b.test.js": file("b") });
    const { changes, stderr } = await trace(["-w", "items", "-w", "z", "--stack"], `--pool=${pool}`, "--maxWorkers=1");
    expect(changes.map(({ site, test, stack }) => [site, test, stack[0]]).sort()).toEqual([
      ["a.test.js:1:23", "a", "a.test.js:3:3"],
      ["b.test.js:1:23", "b", "b.test.js:3:3"],
    ]);
    expect(stderr.includes("To include one, add --pool=forks")).toBe(pool !== "forks");
    expect(stderr).not.toContain("Could not hook");
  });

  test("runs its browser mode as it would, and that is named as out of reach", async () => {
    const { cwd, trace } = vitestProject(5, {
      "vitest.config.js": `import { playwright } from "@vitest/browser-playwright";
        const provider = playwright({ launchOptions: { executablePath: ${JSON.stringify(chromiumPath())} } });
        const instances = [{ browser: "chromium" }];
        export default { test: { browser: { enabled: true, headless: true, provider, instances } } };`,
      "a.test.js": `test("t", () => { ${W} expect([o.x, typeof document]).toEqual([1, "object"]); });`,
    });
    mkdirSync(path.join(cwd, "node_modules/@vitest"));
    link(ofHosts("@vitest/browser-playwright"), cwd, "@vitest/browser-playwright");
    const { stderr } = await trace(["-w", "x"]);
    expect(stderr).toMatch(/this cannot be traced: Vitest's browser mode.*This cannot be traced: Vitest's browser/s);
    expect(stderr).not.toMatch(/onwrite why|Could not hook/);
  });
});

describe.concurrent("of two concurrent tests, the one that started last is not blamed for the other's write", () => {
  const bodies = (declare) => `const o = {};
    const signal = () => { let send; return Object.assign(new Promise((resolve) => (send = resolve)), { send: () => send() }); };
    const [started, written] = [signal(), signal()];
    ${declare}("first", async () => { await started; o.x = 1; written.send(); });
    ${declare}("second", async () => { started.send(); await written; });`;
  const ALONE = '\ntest("alone", () => { ({}).x = 2; });';
  const expected = (name) => [
    [1, name],
    [2, "alone"],
  ];

  test.for([4, 5])("under Vitest %s", async (major) => {
    const { trace } = vitestProject(major, { "a.test.js": bodies("test.concurrent") + ALONE });
    expect(namesIn(await trace(["-w", "x"]))).toEqual(expected(undefined));
  });

  test("under Jest", async () => {
    const cwd = createProject({ "package.json": "{}", "a.test.js": bodies("test.concurrent") + ALONE });
    expect(namesIn(await compareTraced(20, cwd, [installed("jest/bin/jest.js")]))).toEqual(expected("first"));
  });

  test.for([20, 24])("under node --test on Node %s", async (version) => {
    const suite = `describe("both", { concurrency: 2 }, () => { ${bodies("test")} });`;
    const cwd = createProject({ "a.test.js": `import { describe, test } from "node:test";\n${suite}${ALONE}` });
    expect(namesIn(await compareTraced(version, cwd, ["--test", "a.test.js"]))).toEqual(expected(undefined));
  });
});

describe.concurrent("a hook that a tool's next release would miss is named", () => {
  /** Gives the project its own copy of a package, with an edit that changes nothing of what the package does. */
  function copyEdited(cwd, name, original, from, to) {
    const copy = path.join(cwd, "node_modules", name);
    cpSync(original, copy, { recursive: true, dereference: true });
    const edited = readdirSync(copy, { recursive: true })
      .filter((file) => /^(lib|dist|build)\/.*\.js$/.test(file))
      .map((file) => [path.join(copy, file), readFileSync(path.join(copy, file), "utf8")])
      .filter(([, text]) => text.includes(from));
    expect(edited).not.toEqual([]);
    for (const [file, text] of edited) writeFileSync(file, text.replaceAll(from, to));
    return copy;
  }

  /** The copy finds its dependencies where the original does. */
  function projectBeside(original, files) {
    const parent = createProject(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [`app/${name}`, text])),
    );
    symlinkSync(path.dirname(realpathSync(original)), path.join(parent, "node_modules"), "junction");
    return path.join(parent, "app");
  }

  test("Vite's resolveConfig", async () => {
    const cwd = projectBeside(installed("vite"), {
      "serve.mjs": `import { createServer } from "vite";
        const server = await createServer({ cacheDir: "cache", logLevel: "error", server: { middlewareMode: true, ws: false } });
        await server.ssrLoadModule("/a.js");
        await server.close();`,
      "a.js": W,
    });
    expect((await compareTraced(20, cwd, ["serve.mjs"])).stderr).toMatch(/1 change from 1 line\n[^\n]*\n$/);
    copyEdited(cwd, "vite", installed("vite"), "resolveConfig(inlineConfig, c", "resolveConfig(inlineConfig,  c");
    expect((await compareTraced(20, cwd, ["serve.mjs"])).stderr).toContain(
      "0 changes\n  Could not hook into Vite's resolveConfig",
    );
  });

  test("mocha's Runnable", async () => {
    const cwd = projectBeside(ofHosts("mocha"), { "a.test.js": `it("t", () => { ${W} });` });
    const copy = copyEdited(cwd, "mocha", ofHosts("mocha"), '"./runnable"', '"../lib/runnable"');
    const traced = await compareTraced(20, cwd, [path.join(copy, "bin/mocha.js"), "a.test.js"]);
    expect([namesIn(traced), traced.stderr]).toEqual([
      [[1, undefined]],
      expect.stringContaining("into mocha's Runnable"),
    ]);
  });

  test("Vitest's worker", async () => {
    const cwd = projectBeside(installed("vitest"), { "a.test.js": `test("t", () => { ${W} });` });
    const copy = copyEdited(cwd, "vitest", installed("vitest"), "__vitest_worker__", "__vitest_state__");
    const { stderr } = await compareTraced(20, cwd, [
      path.join(copy, "vitest.mjs"),
      "run",
      "--globals",
      "--reporter=dot",
    ]);
    expect(stderr).toContain("Could not hook into Vitest's worker");
  });

  test("Jest's transform", async () => {
    // This is what Jest's packages would do if they were bundled, or imported each other as ES modules.
    const cwd = createProject({
      "package.json": "{}",
      "a.test.js": `test("t", () => { ${W} });`,
      "by-path.cjs": `const Module = require("node:module");
        const original = Module.prototype.require;
        Module.prototype.require = function (name) {
          return original.call(this, name === "@jest/transform" ? Module._resolveFilename(name, this) : name);
        };`,
    });
    const { stderr } = await compareTraced(20, cwd, ["-r", "./by-path.cjs", installed("jest/bin/jest.js")]);
    expect(stderr).toContain("0 changes\n  Could not hook into Jest's transform");
  });

  test("the tests of node:test", async () => {
    const cwd = createProject({
      "package.json": "{}",
      "a.test.js": `const { AsyncResource } = require("node:async_hooks");
        const { runInAsyncScope } = AsyncResource.prototype;
        AsyncResource.prototype.runInAsyncScope = function (...args) {
          Object.defineProperty(this.constructor, "name", { value: "Renamed" });
          return runInAsyncScope.apply(this, args);
        };
        require("node:test")("t", () => { ${W} });`,
    });
    expect((await compareTraced(20, cwd, ["--test", "a.test.js"])).stderr).toContain("into the tests of node:test");
  });
});
