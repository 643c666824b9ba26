import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { isBabel8 } from "../support/babel.js";
import { node } from "../support/process.js";
import { binary, createProject, installed, onwrite } from "../support/project.js";

const BANK = `class Account {
  balance: number = 10;
  #state = "open";
  items: string[] = [];
  pay(amount: number) {
    this.balance -= amount;
    this.items.push("paid");
  }
  close() {
    this.#state = "closed";
  }
}
const [first, second] = [new Account(), new Account()];
function checkout() {
  first.pay(4);
  second.pay(15);
}
checkout();
first.balance = 0;
first.close();
`;

const trace = (files, args, options) => onwrite(createProject(files), ["run", ...args], options);
const changesIn = ({ stderr }) => stderr.split("\n\nonwrite:")[0].split("\n");

describe.concurrent("onwrite run", () => {
  test("prints each change, then ranks the lines", async () => {
    const { stderr, stdout } = await trace({ "app.ts": BANK }, [
      "--watch",
      "balance",
      "--watch",
      "#st*",
      "--watch",
      "ballance",
      "app.ts",
    ]);
    expect([stdout, stderr]).toEqual([
      "",
      `Account#1.balance  10 → 6  app.ts:6:5
Account#2.balance  10 → -5  app.ts:6:5
Account#1.balance  6 → 0  app.ts:19:1
Account#1.#state  "open" → "closed"  app.ts:10:5

onwrite: 4 changes from 3 lines
  2  app.ts:6:5   this.balance -= amount;
  1  app.ts:10:5  this.#state = "closed";
  1  app.ts:19:1  first.balance = 0;
  "ballance": no write seen.
    Did you mean "balance"?
    To look in dependencies, inside the value and at variables too: onwrite why ballance app.ts
`,
    ]);
  });

  test("shows changes to a collection held under the name, by any alias, until it is replaced", async () => {
    const app = `const list = [];
      const cart = { items: list, other: [] };
      list.push(1);
      cart.other.push("not watched");
      cart.items = new Map();
      list.push("no longer held");
      cart.items.set("k", 2);
      const { items: parsed } = JSON.parse('{ "items": [3] }');
      parsed[0]++;
      class Bag { #items = new Set(); add() { this.#items.add(5); } }
      new Bag().add();`;
    const result = await trace({ "app.js": app }, ["-w", "items", "-w", "#items", "app.js"]);
    expect(changesIn(result)).toEqual([
      "Object#1.items[0]  inserted 1  app.js:3:7",
      "Object#1.items  [1] → Map {}  app.js:5:7",
      'Object#1.items["k"]  (absent) → 2  app.js:7:7',
      "Object#2.items[0]  3 → 4  app.js:9:7",
      "Bag#1.#items[5]  (absent) → 5  app.js:10:47",
    ]);
  });

  test("shows values as they were, short, escaped, and without running their code", async () => {
    const app = `import { batch } from "babel-plugin-onwrite/runtime";
      const trap = () => console.log("ran");
      const o = {};
      batch(() => { o.v = { n: 1 }; o.v.n = 2; });
      o.v = Object.defineProperties({}, { a: { get: trap, enumerable: true }, [Symbol.toStringTag]: { get: trap } });
      o.v = new Proxy({}, new Proxy({}, { get: trap }));
      o.v = "\\x1b[2J\\n\\u009b\\u202e";
      o.v = "x".repeat(1000);`;
    const result = await trace({ "app.js": app }, ["-w", "v", "app.js"]);
    expect(result.stdout).toBe("");
    expect(changesIn(result).map((line) => /→ (.*) {2}app/.exec(line)[1])).toEqual([
      "{n: 1}",
      "{a: [getter]}",
      "[Proxy]",
      '"\\u001b[2J\\n\\u009b\\u202e"',
      `"${"x".repeat(57)}…"`,
    ]);
  });

  test("filters with --when, and adds source-mapped callers with --stack", async () => {
    const result = await trace({ "app.ts": BANK }, ["-w", "balance", "--when", "value < 0", "--stack", "app.ts"]);
    expect(changesIn(result)).toEqual([
      "Account#2.balance  10 → -5  app.ts:6:5",
      "    at checkout (app.ts:16:10)",
      "    at app.ts:18:1",
    ]);
    expect(result.stderr).toContain("--when left out 2 changes.");
  });

  test("leaves tsx's CommonJS wrapper out of --stack", async () => {
    const files = { "package.json": "{}", "app.ts": "enum NeedsTsx {}\nconst set = (o: any) => (o.x = 1);\nset({});" };
    expect(changesIn(await trace(files, ["-w", "x", "--stack", "app.ts"]))).toEqual([
      "Object#1.x  (absent) → 1  app.ts:2:26",
      "    at app.ts:3:1",
    ]);
  });

  test("pauses in an attached inspector with --break", async () => {
    const debug = `import { Session } from "node:inspector";
      const session = new Session();
      session.connect();
      session.on("Debugger.paused", ({ params }) => console.log(params.callFrames.some((frame) => frame.functionName === "pay")));
      session.post("Debugger.enable");
      await import("./app.ts");`;
    const args = ["-w", "balance", "--when", "value < 0", "debug.js"];
    const files = { "app.ts": BANK, "debug.js": debug };
    expect([(await trace(files, ["--break", ...args])).stdout, (await trace(files, args)).stdout]).toEqual([
      "true\n",
      "",
    ]);
  });

  test("reaches into a dependency only with --include", async () => {
    const files = {
      "node_modules/dep/index.js": "exports.bump = (o) => { o.n++; };",
      "app.cjs": 'require("dep").bump({ n: 1 });',
    };
    expect((await trace(files, ["-w", "n", "app.cjs"])).stderr).toContain("onwrite why n app.cjs\n");
    expect(changesIn(await trace(files, ["-w", "n", "--include", "dep", "app.cjs"]))).toEqual([
      "Object#1.n  1 → 2  node_modules/dep/index.js:1:25  from app.cjs:1:16",
    ]);
  });

  test("writes complete JSON even after process.exit, and only the summary with --summary", async () => {
    const cwd = createProject({
      "app.js": "const o = {};\nfor (let i = 0; i < 5000; i++) o.n = i;\no.n = [1n];\nprocess.exit(3);",
    });
    const { code, stderr } = await onwrite(cwd, ["run", "-w", "n", "--summary", "--json", "out.ndjson", "app.js"]);
    const lines = readFileSync(path.join(cwd, "out.ndjson"), "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect([code, lines.length, stderr]).toEqual([
      3,
      5001,
      expect.stringMatching(/^\nonwrite: 5,001 changes from 2 lines\n {2}5,000 {2}app\.js:2:32/),
    ]);
    expect(lines.at(-1)).toEqual({
      version: 1,
      pid: expect.any(Number),
      thread: 0,
      type: "update",
      object: "Object#1",
      key: "n",
      oldValue: 4999,
      value: { preview: "[1n]" },
      site: "app.js:3:1",
      path: "Object#1.n",
      time: expect.closeTo(Date.now(), -6),
    });
  });

  test("passes stdin, stdout and arguments through, and sums up after a crash", async () => {
    const app = `({}).n = 1;\nconsole.log(require("fs").readFileSync(0, "utf8"), process.argv.slice(2), require.main === module);\nthrow new Error("crash");`;
    const { code, stdout, stderr } = await trace(
      { "app.cjs": app },
      ["-w", "n", "app.cjs", "--help", "--", "a b", "-w"],
      { input: "typed" },
    );
    expect([code, stdout]).toEqual([1, "typed [ '--help', '--', 'a b', '-w' ] true\n"]);
    expect(stderr).toMatch(/Error: crash\n.*app\.cjs:3:.*onwrite: 1 change from 1 line/s);
  });

  test.for([
    ["SIGINT", "for (;;);", [null, "SIGINT"]],
    ["SIGTERM", "setInterval(() => {}, 1000);", [7, null]],
  ])("passes %s on, and sums up", async ([signal, wait, ending], { expect }) => {
    const cwd = createProject({ "app.js": `process.on("SIGTERM", () => process.exit(7));\n({}).n = 1;\n${wait}` });
    const child = spawn(process.execPath, [binary(), "run", "-w", "n", "app.js"], {
      cwd,
      env: { XDG_CACHE_HOME: cwd },
    });
    let stderr = "";
    child.stderr.on("data", (data) => (stderr += data)).once("data", () => child.kill(signal));
    expect(await once(child, "close")).toEqual(ending);
    expect(stderr).toContain("onwrite: 1 change from 1 line");
  });

  test("traces a command's child processes and workers, and stays out of a captured stderr", async () => {
    const files = {
      "package.json": '{ "type": "module", "scripts": { "test": "node parent.js" } }',
      "parent.js": `import { spawnSync } from "node:child_process";
        import { Worker } from "node:worker_threads";
        console.log(JSON.stringify(String(spawnSync(process.execPath, ["child.cjs"]).stderr)));
        new Worker("./worker.js");`,
      "child.cjs": '({}).n = "child";',
      "worker.js": '({}).n = "worker";',
    };
    const result = await trace(files, ["-w", "n", "--", "npm", "test", "--silent"]);
    expect(result.stdout).toBe('""\n');
    expect(changesIn(result).sort()).toEqual([
      'Object#1.n  (absent) → "child"  child.cjs:1:1',
      'Object#1.n  (absent) → "worker"  worker.js:1:1',
    ]);
  });

  test.for([
    ["Vitest", "vitest/vitest.mjs", "run --globals", "export const make", 'import { make } from "./cart.js";'],
    ["Jest", "jest/bin/jest.js", "", "exports.make", 'const { make } = require("./cart.js");'],
  ])("traces the tests of %s, with no config", async ([name, runner, args, definition, load], { expect, skip }) => {
    if (name === "Jest" && isBabel8) skip("babel-jest brings a Babel 7 of its own");
    const cwd = createProject({
      "package.json": "{}",
      "cart.js": `${definition} = () => {\n  const cart = { items: [] };\n  cart.items.push(1);\n  cart.total = 5;\n  return cart;\n};`,
      "cart.test.js": `${load}\ntest("makes", () => { expect(make().total).toBe(5); });`,
    });
    const command = [installed(runner), ...args.split(" ").filter(Boolean)];
    const { code, stderr } = await onwrite(cwd, [
      "run",
      "-w",
      "items",
      "-w",
      "total",
      "--",
      process.execPath,
      ...command,
    ]);
    expect(stderr).toContain(
      'Object#1.items[0]  inserted 1  cart.js:3:3  in "makes"\nObject#1.total  (absent) → 5  cart.js:4:3  in "makes"\n',
    );
    expect([code, (await node(command, { cwd })).code]).toEqual([0, 0]);
  });

  test.skipIf(isBabel8)("goes on tracing after Jest has cleaned up a test file's globals", async () => {
    const file = (name) => `test("${name}", () => {\n  ({}).n = "${name}";\n  ({ items: [] }).items.push(1);\n});`;
    const cwd = createProject({ "package.json": "{}", "a.test.js": file("a"), "b.test.js": file("b") });
    const jest = [process.execPath, installed("jest/bin/jest.js"), "--runInBand"];
    const { code, stderr } = await onwrite(cwd, ["run", "-w", "n", "-w", "items", "--", ...jest]);
    expect([code, stderr]).toEqual([0, expect.stringContaining("onwrite: 4 changes from 4 lines")]);
  });

  test("stands in for the program's own loader", async () => {
    const app =
      'import { on } from "babel-plugin-onwrite/runtime";\non("*", ({ key }) => console.log(key));\n({}).n = ({}).other = 1;';
    const result = await trace({ "app.js": app }, [
      "-w",
      "n",
      "--",
      process.execPath,
      "--import",
      "babel-plugin-onwrite/register",
      "app.js",
    ]);
    expect([result.stdout, changesIn(result)]).toEqual(["other\nn\n", ["Object#1.n  (absent) → 1  app.js:3:1"]]);
  });

  test("holds neither lines nor old values in memory, over many writes", async () => {
    // A line that waited in memory would be lost when the process is killed.
    const app = `const o = { n: {} };
      const write = (count) => { while (count--) o.n = { count }; };
      write(1000);
      const old = new WeakRef(o.n);
      write(99_000);
      setTimeout(() => {
        gc();
        require("fs").writeSync(1, old.deref() ? "held" : "freed");
        o.n = null;
        process.kill(process.pid, "SIGKILL");
      });`;
    const { stdout, stderr } = await trace({ "app.cjs": app }, [
      "-w",
      "n",
      "--",
      process.execPath,
      "--expose-gc",
      "app.cjs",
    ]);
    expect([stdout, stderr.match(/^Object#1\.n /gm).length]).toEqual(["freed", 100_001]);
  });

  test.for([
    ["a BOM", (text) => `\uFEFF${text}`, "app.js"],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n"), "app.js"],
    ["a shebang", (text) => text.replace(/.*/, "#!/usr/bin/env node"), "app.cjs"],
    ["a BOM, CRLF and types", (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`, "app.ts"],
    ["an unusual path", (text) => text, "my app/naïve #1 %20.ts"],
  ])("treats a file with %s like a clean one", async ([name, save, file], { expect }) => {
    const { stderr } = await trace({ [file]: save("({}).n = 0;\nconst o = {};\n  o.n = 1;\n") }, [
      "-w",
      "n",
      "--summary",
      file,
    ]);
    expect(stderr).toContain(`  1  ${file}:3:3  o.n = 1;\n`);
    expect(stderr.includes(`  1  ${file}:1:1  ({}).n = 0;\n`)).toBe(name !== "a shebang");
  });
});
