// Questions that users bring to `onwrite run`, each with the flags that answer it.
import { cpSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { hostsFolder, root } from "../support/babel.js";
import { compareTraced } from "../support/hosts.js";
import { NODES, pathFor } from "../support/nodes.js";
import { outputOf, run, start } from "../support/process.js";
import { binary, createProject, installed, link, onwrite } from "../support/project.js";

const changesIn = ({ stderr }) => stderr.split("\n").filter((line) => /^\S.* {2}\S+:\d+:\d+/.test(line));

const trace = (cwd, flags, args = ["app.cjs"]) => compareTraced(20, cwd, args, { flags });

function withLodash(files) {
  const cwd = createProject({ "package.json": "{}", ...files });
  link(path.join(root, "node_modules/lodash"), cwd, "lodash");
  cpSync(path.join(hostsFolder, "node_modules/lodash.merge"), path.join(cwd, "node_modules/lodash.merge"), {
    recursive: true,
  });
  return cwd;
}

const EXPRESS = `const app = require("express")();
const tag = (query) => { query.tag = "new"; };
app.use((req, res) => {
  tag(req.query);
  res.status(418).end();
});
const server = app.listen(0, "127.0.0.1", async () => {
  console.log((await fetch("http://127.0.0.1:" + server.address().port + "/?tag=old")).status);
  server.close().closeAllConnections();
});`;

describe.concurrent("who", () => {
  test("sets statusCode in an Express app", async () => {
    const cwd = createProject({ "app.cjs": EXPRESS });
    expect(changesIn(await trace(cwd, ["-w", "statusCode", "--include", "express"])).at(-1)).toMatch(
      /^ServerResponse#1\.statusCode .* → 418 {2}\S+express\/lib\/response\.js:\d+:\d+ {2}from app\.cjs:5:7$/,
    );
  });

  test("edits req.query", async () => {
    const cwd = createProject({ "app.cjs": EXPRESS });
    const line = 'IncomingMessage#1.query.tag  "old" → "new"  app.cjs:2:26';
    expect(changesIn(await trace(cwd, ["-w", "req.query", "--deep"]))).toEqual([line]);
    expect((await trace(cwd, ["why", "req.query"])).stderr).toContain(
      'req.query.tag  "old" → "new"\n  by    app.cjs:2:26',
    );
    expect(changesIn(await trace(cwd, ["-w", "req.query.tag"]))).toEqual([line]);
  });

  test("edits state.rows.0.qty, by any alias, and as the rows move", async () => {
    const cwd = createProject({
      "state.js": "export const state = { rows: [{ qty: 1 }, { qty: 5 }] };",
      "app.js": `import { state as s } from "./state.js";
const [first, second] = s.rows;
first.qty++;
second.qty++;
s.rows.shift();
first.qty = 0;
second.qty++;
s.rows = [{ qty: 9 }];`,
    });
    expect(changesIn(await trace(cwd, ["-w", "state.rows.0.qty"], ["app.js"]))).toEqual([
      "state.rows[0].qty  1 → 2  app.js:3:1",
      "state.rows[0].qty  2 → 6  app.js:5:1",
      "state.rows[0].qty  6 → 7  app.js:7:1",
      "state.rows[0].qty  7 → 9  app.js:8:1",
    ]);
    const paths = async (...flags) => (await trace(cwd, flags, ["app.js"])).changes.map((change) => change.path);
    expect(await paths("-w", "state.rows.*.qty")).toEqual([
      "state.rows[0].qty",
      "state.rows[1].qty",
      "state.rows[0].qty",
    ]);
    expect(await paths("-w", "state", "--deep")).toEqual([
      "state.rows[0].qty",
      "state.rows[1].qty",
      "state.rows[0]",
      "state.rows[0].qty",
      "state.rows",
    ]);
  });

  test("reassigns a variable", async () => {
    const cwd = createProject({
      "app.cjs":
        'let currentUser = "ada";\n[currentUser] = ["grace"];\nfor (currentUser of [1]);\ncurrentUser = () => {};\nconsole.log(currentUser.name);',
    });
    expect(changesIn(await trace(cwd, ["-w", "currentUser", "--variables"]))).toEqual([
      'currentUser  "ada" → "grace"  app.cjs:2:2',
      'currentUser  "grace" → 1  app.cjs:3:6',
      "currentUser  1 → [function currentUser]  app.cjs:4:1",
    ]);
  });

  test("sorts an array that only a variable holds", async () => {
    const cwd = createProject({
      "app.cjs": "const scores = [3, 2, 1];\nconst median = (list) => list.sort()[1];\nmedian(scores);",
    });
    expect(changesIn(await trace(cwd, ["-w", "scores"]))).toEqual(["scores  [3, 2, 1] → [1, 2, 3]  app.cjs:2:26"]);
  });

  test.for(["leaked", "globalThis.*"])("leaks a global, watched as %s", async (watch) => {
    const cwd = createProject({ "app.cjs": "function f() { let own; own = 1; leaked = 1; }\nf();" });
    expect(changesIn(await trace(cwd, ["-w", watch, "--variables"]))).toEqual([
      "globalThis.leaked  (absent) → 1  app.cjs:1:34",
    ]);
  });

  test("gives birth to a NaN in a Redux reducer", async () => {
    const cwd = createProject({
      "app.ts": `import { legacy_createStore } from "redux";
const reduce = (state = { tax: 0 }, { rate }: any) => (rate ? { ...state, tax: rate * 2 } : { ...state });
const store = legacy_createStore(reduce);
store.dispatch({ type: "a", rate: "x" });
store.dispatch({ type: "b" });
class Line { tax = NaN; }
class Order extends Line { constructor(public tax: number) { super(); } }
new Order(NaN);`,
    });
    const flags = ["-w", "tax", "--when", "Number.isNaN(value)"];
    const reference = [installed("tsx/dist/cli.mjs"), "app.ts"];
    const why = await compareTraced(20, cwd, ["app.ts"], { flags: ["why", "tax"], reference });
    expect(why.stderr.split("\n\n")[1]).toMatch(/\(created\) → NaN.*at {4}app\.ts:2:75/s);
    const { sites, stderr } = await compareTraced(20, cwd, ["app.ts"], { flags: [...flags, "--created"], reference });
    expect(sites).toEqual(["app.ts:2:75", "app.ts:2:95", "app.ts:6:14", "app.ts:7:47"]);
    expect(stderr).toMatch(/^Object#\d\.tax {2}\(created\) → NaN {2}app\.ts:2:75$/m);
  });

  test("makes lodash mutate my options", async () => {
    const cwd = withLodash({
      "app.cjs":
        'const _ = require("lodash");\nconst options = { retries: 1 };\nconst configure = () => _.merge(options, { retries: 5 });\nconfigure();',
    });
    const { stderr } = await trace(cwd, ["-w", "options.retries", "--stack", "--include", "lodash"]);
    expect(stderr).toMatch(
      /^options\.retries {2}1 → 5 {2}\S+lodash\.js:\d+:\d+ {2}from app\.cjs:3:27\n {4}… \d+ frames in lodash\n {4}at configure \(app\.cjs:3:27\)\n {4}at app\.cjs:4:1\n/,
    );
  });

  test("sets a header in axios, with every package included", async () => {
    const cwd = createProject({
      "app.cjs":
        'const axios = require("axios");\nconst api = axios.create();\napi.interceptors.request.use(() => {});\nconsole.log(api.defaults.timeout);',
    });
    const { changes } = await trace(cwd, ["-w", "handlers", "--include", "*"]);
    expect(changes.at(-1)).toMatchObject({
      path: expect.stringMatching(/^InterceptorManager#\d\.handlers\[0]$/),
      caller: "app.cjs:3:26",
    });
  });

  test.for([
    ["immer", 'require("immer").produce({ items: [] }, (draft) => {\ndraft.items.push("x"); });'],
    ["Vue", 'const state = require("vue").reactive({ items: [] });\nstate.items.push("x");'],
    ["MobX", 'const state = require("mobx").observable({ items: [] });\nstate.items.push("x");'],
  ])("pushes to an array of %s", async ([, app]) => {
    expect(changesIn(await trace(createProject({ "app.cjs": app }), ["-w", "items"]))).toEqual([
      'Proxy#1.items  inserted "x"  app.cjs:2:1',
    ]);
  });

  test("writes after the program has put a setter on Object.prototype[0]", async () => {
    const cwd = createProject({
      "app.cjs": `const o = { x: 0 };
Object.defineProperty(Object.prototype, 0, { get() {}, set() {}, configurable: true });
let x = { x: {} };
x = o.x = {};
delete Object.prototype[0];
o.x = 2;
console.log(o, x);`,
    });
    const { sites } = await trace(cwd, ["-w", "x", "--deep", "--variables", "--created"]);
    expect(sites).toEqual(["1:13", "3:11", "3:5", "4:5", "4:1", "6:1"].map((place) => `app.cjs:${place}`));
  });

  test("writes after the program has removed a built-in that tracing needs", async () => {
    const cwd = createProject({ "app.cjs": "delete Array.prototype.findLast;\nconsole.log({ x: 1 });" });
    expect((await trace(cwd, ["-w", "x", "--created"])).stderr).toContain("Some changes may be missing");
  });

  test("writes to what everybody knows by name", async () => {
    const cwd = createProject({
      "app.cjs": 'globalThis.x = 1;\nprocess.env.x = "2";\nObject.prototype.x = 3;\ndelete Object.prototype.x;',
    });
    expect((await trace(cwd, ["-w", "x"])).changes.map((change) => change.path)).toEqual([
      "globalThis.x",
      "process.env.x",
      "Object.prototype.x",
      "Object.prototype.x",
    ]);
  });
});

const HELPER = "exports.setMode = (mode) => {\n  process.env.MODE = mode;\n};";
const TYPED_HELPER = "export const setMode = (mode: string): void => {\n  process.env.MODE = mode;\n};";
const TESTS = `

describe("modes", () => {
  it("is calm", () => { setMode("calm"); });
  it("pollutes", async () => { await new Promise((resolve) => setTimeout(resolve)); setMode("loud"); });
});`;
const COMMONJS = { "helper.js": HELPER, "a.test.js": `const { setMode } = require("./helper.js");${TESTS}` };
const TYPED = {
  "helper.ts": TYPED_HELPER,
  "a.test.ts": `import { setMode } from "./helper"; interface Gone {}${TESTS}`,
};
const jestWith = (transformer) => ({
  "package.json": JSON.stringify({ jest: { transform: { "\\.ts$": transformer } } }),
});
const jest = () => [installed("jest/bin/jest.js")];

const RUNNERS = {
  "babel-jest": [{ ...COMMONJS, "babel.config.json": '{ "presets": ["@babel/preset-env"] }' }, jest],
  "ts-jest": [{ ...TYPED, ...jestWith(["ts-jest", { diagnostics: false }]), "tsconfig.json": "{}" }, jest],
  "@swc/jest": [{ ...TYPED, ...jestWith("@swc/jest") }, jest],
  Vitest: [TYPED, () => [installed("vitest/vitest.mjs"), "run", "--globals", "--reporter=dot"]],
  mocha: [COMMONJS, () => [installed("mocha/bin/mocha.js"), "a.test.js"]],
  "node --test": [
    { ...COMMONJS, "a.test.js": `const { describe, it } = require("node:test"); ${COMMONJS["a.test.js"]}` },
    () => ["--test", "a.test.js"],
  ],
};

describe.concurrent("which test", () => {
  test.for(
    Object.keys(RUNNERS).flatMap((name) =>
      (name === "node --test" ? Object.keys(NODES) : [20]).map((version) => [name, version]),
    ),
  )("sets process.env.MODE, under %s on Node %s", async ([name, version]) => {
    const [files, args] = RUNNERS[name];
    const extension = "helper.ts" in files ? "ts" : "js";
    const flags = ["-w", "process.env.MODE", "--stack", "--when", "target === process.env"];
    const { changes, stderr } = await compareTraced(
      version,
      createProject({ "package.json": "{}", ...files }),
      args(),
      { flags },
    );
    const site = `helper.${extension}:2:3`;
    expect(changes.slice(-2)).toMatchObject([
      { path: "process.env.MODE", value: "calm", site, test: "modes is calm" },
      { oldValue: "calm", value: "loud", site, test: "modes pollutes" },
    ]);
    expect(changes.at(-2).stack[0]).toMatch(new RegExp(`a\\.test\\.${extension}:4:\\d+\\)?$`));
    expect(changes.flatMap(({ stack }) => stack).join()).not.toContain("onwrite/");
    expect(stderr).not.toContain("Could not hook");
    expect(stderr).toContain(`  modes pollutes\n    1  ${site}  process.env.MODE = mode;\n`);
  });

  test("makes lodash.merge write, under Jest", async () => {
    const cwd = withLodash({
      "a.test.js":
        'test("merges", () => {\n  expect(require("lodash.merge")({ retries: 1 }, JSON.parse(\'{"retries":2}\'))).toMatchInlineSnapshot(`\n{\n  "retries": 2,\n}\n`);\n});',
    });
    const { changes } = await trace(cwd, ["-w", "retries", "--include", "lodash.merge"], jest());
    expect(changes.at(-1)).toMatchObject({ value: 2, caller: "a.test.js:2:33", test: "merges" });
  });

  test("writes a private name that Babel compiles away, under Jest", async () => {
    const cwd = createProject({
      "package.json": "{}",
      "babel.config.json": '{ "presets": ["@babel/preset-env"] }',
      "a.test.js": 'class A { #n = 0; bump() { this.#n++; } }\ntest("bumps", () => new A().bump());',
    });
    expect((await trace(cwd, ["-w", "#n"], jest())).sites).toEqual(["a.test.js:1:28"]);
  });

  test("writes, once, where the project has our plugin too", async () => {
    const cwd = createProject({
      "package.json": "{}",
      "babel.config.json": '{ "plugins": [["onwrite", { "properties": ["a"] }]] }',
      "a.test.js": 'test("writes", () => {\n  const o = {};\n  o.a = 1;\n  [o.a] = [2];\n  o.b = 3;\n});',
    });
    expect((await trace(cwd, ["-w", "a", "-w", "b"], jest())).sites).toEqual([
      "a.test.js:3:3",
      "a.test.js:4:4",
      "a.test.js:5:3",
    ]);
  });
});

describe.concurrent("the terminal", () => {
  const FLOOD = { "app.cjs": "const o = { n: 0 };\nwhile (o.n < 1e6) o.n++;\nprocess.exitCode = 0;" };
  const shell = (cwd, command) =>
    run("bash", ["-c", command], {
      cwd,
      env: { XDG_CACHE_HOME: cwd, NO_COLOR: "1", ONWRITE: `${process.execPath} ${binary()}` },
    });

  // util-linux's `script` gives the command a terminal. This program ends only once it finds its write on the screen.
  test.runIf(process.platform === "linux")(
    "gets the writing lines from why, while a program with no port runs",
    async () => {
      const cwd = createProject({
        "app.cjs": `const settings = { size: 1 };
settings.size++;
setInterval(() => require("node:fs").readFileSync("screen.txt", "utf8").includes("app.cjs:2:1") && process.exit(), 100);`,
      });
      const output = await outputOf(shell(cwd, 'script -qfec "$ONWRITE why settings app.cjs" screen.txt'));
      expect(output).toMatch(/when the program ends\..*settings\.size {2}1 → 2 {2}app\.cjs:2:1.*settings was changed/s);
    },
  );

  test.runIf(process.platform === "linux")("gets a flood folded into counts", async () => {
    const output = await outputOf(shell(createProject(FLOOD), 'script -qec "$ONWRITE run -w n app.cjs" /dev/null'));
    const folded = [...output.matchAll(/… and ([\d,]+) more changes? at app\.cjs:2:19/g)].map(
      ([, count]) => +count.replaceAll(",", ""),
    );
    expect(output.length).toBeLessThan(50_000);
    expect(output.match(/^Object#1\.n/gm).length + folded.reduce((sum, count) => sum + count)).toBe(1e6);
    expect(output).toContain("onwrite: 1,000,000 changes from 1 line");
  });

  test("may be closed early, and the program ends as it would", async () => {
    const { stdout } = await shell(
      createProject(FLOOD),
      "$ONWRITE run -w n app.cjs 2>&1 | head -1; echo ${PIPESTATUS[0]}",
    );
    expect(stdout).toBe("Object#1.n  0 → 1  app.cjs:2:19\n0\n");
  });

  // The program waits on its stdin, which ends once the reader has closed the pipe.
  const afterClose = (version, app, command) =>
    shell(
      createProject({ "app.cjs": `process.exitCode = 7;\n${app}` }),
      `PATH="${pathFor(version)}"; mkfifo closed; ${command} <closed | { exec 3>closed; head -1; exec <&-; }; echo \${PIPESTATUS[0]}`,
    );
  const WAIT = 'require("fs").readFileSync(0);';

  test.for([20, 24])(
    "may be closed by our line, and a program that logs keeps its exit code on Node %s",
    async (version) => {
      const app = `({}).n = 1; ${WAIT} console.log(1); setImmediate(() => console.log(2));`;
      const { stdout } = await afterClose(version, app, "$ONWRITE run -w n -- node app.cjs 2>&1");
      expect(stdout).toBe("Object#1.n  (absent) → 1  app.cjs:2:1\n7\n");
    },
  );

  test.for([
    ["once", "console.log(2);", 7],
    ["for ever", "setInterval(() => console.log(2));", 1],
  ])("may be closed by the program's line, and one that logs %s ends as it would", async ([, log, code]) => {
    const app = `console.log(1); ${WAIT} ({}).n = 1; ${log}`;
    for (const command of ["node app.cjs 2>&1", "$ONWRITE run -w n app.cjs 2>&1"])
      expect((await afterClose(20, app, command)).stdout).toBe(`1\n${code}\n`);
  });

  test("is told if a process was killed in a flood, and the trace is whole", async () => {
    const cwd = createProject({
      "app.cjs": 'const o = { n: 0 };\nwhile (o.n < 5000) o.n++;\nprocess.kill(process.pid, "SIGKILL");',
    });
    const { stdout } = await shell(cwd, "$ONWRITE run -w n --summary --json t app.cjs 2>&1; wc -l < t");
    expect(stdout).toMatch(/its last changes may not be counted.*\n5000\n$/s);
  });

  test("gets the summary after Ctrl-C on vite", async () => {
    const cwd = createProject({ "index.html": "" });
    const running = start(
      [binary(), "run", "-w", "n", "--", installed("vite/bin/vite.js"), "--port", "0"].toSpliced(
        5,
        0,
        process.execPath,
      ),
      { cwd },
    );
    await expect.poll(() => running.output, { timeout: 60_000 }).toContain("ready in");
    await running.stop();
    expect(running.output).toMatch(/onwrite: 0 changes.*No page was opened/s);
  });

  test("is told at once that bun and vite build cannot be traced", async () => {
    // Only its name matters: it is no Node, so it loads nothing of ours.
    const cwd = createProject({ "index.html": "", bun: "#!/bin/sh\necho ran >&2\n" });
    await outputOf(run("chmod", ["+x", "bun"], { cwd }));
    expect((await onwrite(cwd, ["run", "-w", "n", "--", "./bun", "app.ts"])).stderr).toMatch(
      /^onwrite: this cannot be traced: bun is not Node.*\nran\n.*This cannot be traced/s,
    );
    const { code, stderr } = await onwrite(cwd, [
      "run",
      "-w",
      "n",
      "--",
      process.execPath,
      installed("vite/bin/vite.js"),
      "build",
    ]);
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/^onwrite: this cannot be traced: vite build only bundles.*This cannot be traced/s),
    ]);
  });
});
