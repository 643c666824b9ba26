import { readdirSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { hostsFolder } from "../support/babel.js";
import { compareTraced } from "../support/hosts.js";
import { createProject, installed, link, onwrite } from "../support/project.js";

const why = (cwd, name, args = ["app.cjs"], flags = []) =>
  compareTraced(20, cwd, args, { flags: ["why", name, ...flags] });

const STATS = {
  "node_modules/stats/index.js": "exports.median = (list) => {\n  list.sort();\n  return list[1];\n};",
  "app.cjs":
    'const { median } = require("stats");\nconst scores = [3, 2, 1];\nconst other = {};\nmedian(scores);\nother.n = 1;',
};

describe.concurrent("onwrite why", () => {
  test("shows the change, the writer's code and the user's, and compiles nothing for the next question", async () => {
    const cwd = createProject(STATS);
    const { stderr, changes } = await why(cwd, "scores");
    expect(stderr).toBe(`
scores was changed in 1 place.

  [3, 2, 1] → [1, 2, 3]    made at app.cjs:2:16
  by    node_modules/stats/index.js:2:3  list.sort();
  from  app.cjs:4:1                      median(scores);
`);
    expect(changes.at(-1)).toMatchObject({ version: 1, path: "scores", made: "app.cjs:2:16", caller: "app.cjs:4:1" });
    const cache = () => readdirSync(path.join(cwd, "node_modules/.cache/onwrite"));
    const before = cache();
    expect((await why(cwd, "other")).stderr).toContain("other.n  (absent) → 1");
    expect(cache()).toEqual(before);
  });

  test("takes its flags before or after the name, and leaves the program's alone", async () => {
    const cwd = createProject({ "app.js": "let n = 0;\nn++;\nn++;\nconsole.log(process.argv[2]);" });
    for (const words of ["n --when value>1", "--when value>1 n"]) {
      const { stdout, stderr } = await onwrite(cwd, ["why", ...words.split(" "), "app.js", "--stack"]);
      expect([stdout, stderr]).toEqual(["--stack\n", expect.stringMatching(/in 1 place.*1 → 2\n {2}by +app.js:3:1/s)]);
    }
    const errors = await Promise.all(
      [["--deep", "app.js"], ["--stack"]].map((rest) => onwrite(cwd, ["why", "n", ...rest])),
    );
    expect(errors.map(({ stderr }) => stderr)).toEqual([
      "onwrite: unknown option '--deep'\n",
      "onwrite: missing required argument 'program'\n",
    ]);
  });

  test("tells a mutator by what it is, and so does run", async () => {
    const cwd = createProject({
      "app.cjs": `const { assign } = Object, { set: put } = Reflect;
var _extends = Object.assign || function () {};
function _babel() { return (_babel = Object.assign.bind()), _babel.apply(null, arguments); }
const state = { n: 0 };
assign(state, { n: 1 });
_extends(state, { n: 2 });
require("tslib").__assign(state, { n: 3 });
put(state, "n", 4);
Object["ass" + "ign"](state, { n: 5 });
const extend = Object.assign.bind();
extend(state, { n: 6 });
state.__defineGetter__("n", () => 7);
try { state["x" + 1](); } catch ({ message }) { console.log(state.n, /is not a function/.test(message)); }`,
    });
    link(path.join(hostsFolder, "node_modules/tslib"), cwd, "tslib");
    const lines = [5, 6, 7, 8, 9, 11, 12].map((line) => `app.cjs:${line}:1`);
    expect((await compareTraced(20, cwd, ["app.cjs"], { flags: ["-w", "n"] })).sites).toEqual(lines);
    const { changes } = await why(cwd, "state");
    expect(changes.filter(({ born }) => !born).map(({ site, compared }) => compared ?? site)).toEqual(lines);
  });

  test("finds by comparing what no write explains, and names the call", async () => {
    const cwd = createProject({
      "app.cjs": `const state = { bytes: Buffer.alloc(2), pattern: /a/g, url: new URL("http://a.test/"), n: 0 };
state.bytes.write("h");
const copy = () => Buffer.from("z").copy(state.bytes, 1);
copy();
if (state.pattern.test("aa")) state.url.searchParams.set("a", "1");
setTimeout(new Function("state", "state.n++"), 0, state);`,
    });
    const { changes, stderr } = await why(cwd, "state");
    expect(
      changes.filter(({ born }) => !born).map(({ path, compared, site }) => `${path} ${compared} ${site}`),
    ).toEqual([
      "state.bytes[0] during app.cjs:2:13",
      "state.bytes[1] during app.cjs:3:37",
      "state.pattern.lastIndex during app.cjs:5:19",
      "state.url.text during app.cjs:5:54",
      "state.n after app.cjs:6:1",
    ]);
    expect(stderr).toContain('  in    app.cjs:2:13  state.bytes.write("h");');
  });

  test("leads with the user's object, past a package's key of the same name", async () => {
    const cwd = createProject({
      "node_modules/socket/index.js": "exports.Socket = function () { this.timeout = 0; this.timeout = 1; };",
      "node_modules/config/index.js":
        "exports.use = (to, from = { timeout: 5 }) => { for (const key in from) to[key] = from[key]; };",
      "app.cjs":
        'new (require("socket").Socket)();\nconst settings = { timeout: 1 };\nrequire("config").use(settings);',
    });
    const { stderr } = await compareTraced(20, cwd, ["app.cjs"], { flags: ["-w", "timeout"] });
    expect(stderr).toMatch(/no write seen.\n.*: onwrite why timeout -- \S+ app\.cjs\n$/);
    expect((await why(cwd, "timeout")).stderr.split("\n")[3]).toBe("  settings.timeout  1 → 5    made at app.cjs:2:18");
  });

  test("gives the births if nothing changed, a spelling if nothing was found, and names a file that is too large", async () => {
    const cwd = createProject({
      "node_modules/big/index.js": `exports.bump = (o) => { o.n++; };\n//${"x".repeat(1e6)}`,
      "app.cjs": 'const order = { tax: 1, n: 0 };\nrequire("big").bump(order);',
    });
    expect((await why(cwd, "tax")).stderr).toContain("No change of tax was seen. It got its value in 1 place.");
    expect((await why(cwd, "ordr")).stderr).toContain('Did you mean "order"?');
    expect((await why(cwd, "n")).stderr).toMatch(
      /0 → 1.*in {4}app.cjs:2:16.*big\/index.js is too large.*--include big/s,
    );
    expect((await why(cwd, "n", ["app.cjs"], ["--include", "big"])).stderr).toContain(
      "by    node_modules/big/index.js:1:25",
    );
  });

  test("keeps the program's errors, and the functions that it sends to a browser", async () => {
    const cwd = createProject({
      "app.cjs": `const cart = { items: { list: 1 }, get: () => ({}) };
for (const fail of [() => cart.items.total(), () => [...cart.items.list], () => cart.get().missing(), () => [1].no()])
  try { fail(); } catch ({ message }) { console.log(message); }
const page = { evaluate: (task) => require("vm").runInNewContext("(" + task + ")({})") };
console.log(page.evaluate((o) => { o.list = [String(1)]; return o.list[0]; }));`,
    });
    expect((await why(cwd, "cart")).stdout).toContain("cart.items.total is not a function");
  });

  const TESTS = (load) => `${load}
describe("prices", () => {
  it("has a median", () => { const prices = [3, 2, 1]; median(prices); });
  it("fills", async () => { const prices = Buffer.alloc(1); prices.write("a"); });
});`;

  test.for([
    ["Jest", "a.test.js", 'const { median } = require("stats");', ["jest/bin/jest.js"]],
    [
      "Vitest",
      "a.test.ts",
      'import { median } from "stats"; interface Gone {}',
      ["vitest/vitest.mjs", "run", "--globals"],
    ],
  ])("answers under %s", async ([, file, load, [runner, ...args]]) => {
    const cwd = createProject({ ...STATS, "package.json": "{}", [file]: TESTS(load) });
    const { stderr } = await why(cwd, "prices", [installed(runner), ...args]);
    expect(stderr).toMatch(
      /made at a.test.[jt]s:3:45\n.*list.sort\(\);\n {2}from {2}a.test.[jt]s:3:56.*\n {2}test {2}"prices has a median"/,
    );
    expect(stderr).toMatch(/in {4}a.test.[jt]s:4:68/);
  });
});
