import { readdirSync } from "node:fs";
import path from "node:path";
import { describe, expect, test, vi } from "vitest";
import { hostsFolder } from "../support/babel.js";
import { compareTraced, runTraced } from "../support/hosts.js";
import { start } from "../support/process.js";
import { binary, createProject, installed, link, onwrite } from "../support/project.js";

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

  /** The first block of the answer. */
  const firstBlock = ({ stderr }) => stderr.split(/\n\n/)[1];

  test("finds a change that was made before the object got its name", async () => {
    const cwd = createProject({
      "node_modules/models/index.js": `const DEFAULTS = { tags: [], limit: 10 };
exports.make = () => { const made = {}; for (const key in DEFAULTS) made[key] = DEFAULTS[key]; return made; };
exports.configure = (options) => Object.assign(DEFAULTS, options);`,
      "app.cjs": `const { make, configure } = require("models");
const first = make();
first.tags.push("x");
configure({ limit: 200 });
const second = make();
class Cart { constructor() { this.total = 0; this.total = 1; } }
const cart = new Cart();`,
    });
    const tags = await why(cwd, "second.tags");
    expect(tags.stderr).toBe(`
second.tags was changed in 1 place.

  second.tags[0]  inserted "x"    before it got this name; made at node_modules/models/index.js:1:26
  by    app.cjs:3:1  first.tags.push("x");
`);
    expect(tags.changes.filter(({ past }) => past)).toMatchObject([{ site: "app.cjs:3:1" }]);
    expect((await why(cwd, "second.limit")).stderr).toMatch(
      /written to another object before.\n\n.*limit {2}10 → 200 {4}perhaps copied from here\n.*index.js:3:34.*\n {2}from {2}app.cjs:4:1/,
    );
    expect((await why(cwd, "cart")).stderr).toContain("No change of cart was seen.");
  });

  test("keeps no object alive for the sake of a past", async () => {
    const cwd = createProject({
      "app.cjs": `const holder = { old: null, list: [], map: new Map() }, references = [];
function fresh() { const object = {}; references.push(new WeakRef(object)); return object; }
(() => {
  holder.old = fresh(); holder.old = 1;
  holder.list.push(fresh()); holder.list.pop();
  holder.map.set(fresh(), fresh()); holder.map.clear();
  const written = fresh(); written.self = written; written.n = 1;
})();
setTimeout(() => { gc(); console.log(references.length, references.filter((each) => each.deref()).length); });`,
    });
    expect((await why(cwd, "other", ["--expose-gc", "app.cjs"])).stdout).toBe("5 0\n");
  });

  test("ranks an overwrite above private keys, and another package above one that sets itself up", async () => {
    const cwd = createProject({
      "node_modules/big/index.js": `function Big() {}
Big.prototype = { plus: null }; Big.prototype.plus = () => {};
Big.ROUND = 1; Big.Big = Big; module.exports = Big;`,
      "node_modules/plugin/index.js": `require("big").DEBUG = true;
exports.prepare = (o) => {\n  o._a = 1;\n  o._b = 2;\n  o._c = 3;\n  o.size = 9;\n};`,
      "app.mjs":
        'import Big from "big";\nimport { prepare } from "plugin";\nconst box = { size: 1 };\nprepare(box, Big);',
    });
    expect(firstBlock(await why(cwd, "box", ["app.mjs"]))).toMatch(/^ {2}box.size {2}1 → 9/);
    expect(firstBlock(await why(cwd, "Big", ["app.mjs"]))).toMatch(/^ {2}Big.DEBUG {2}\(absent\) → true.*\n.*plugin/);
  });

  test("compares the web's classes by what their methods show", async () => {
    const cwd = createProject({
      "app.cjs": `const sent = { headers: new Headers(), form: new FormData() };
sent.headers.set("a", "1");
sent.form.append("b", "2");`,
    });
    const { changes } = await why(cwd, "sent");
    expect(changes.filter(({ born }) => !born).map(({ path, value, site }) => [path, value, site])).toEqual([
      ["sent.headers.a", "1", "app.cjs:2:14"],
      ["sent.form.b", "2", "app.cjs:3:11"],
    ]);
  });

  test.for(["commonjs", "module"])("names the line of a decorator, in a package of type %s", async (type) => {
    const cwd = createProject({
      "package.json": JSON.stringify({ type }),
      "tsconfig.json": '{ "compilerOptions": { "experimentalDecorators": true } }',
      "node_modules/orm/index.js": `exports.Table = () => (made) => { made.table = 1; };
exports.Sealed = function Sealed(made) { made.sealed = true; };
exports.Column = (prototype, key) => { prototype.column = key; };`,
      "app.ts": `import { Column, Sealed, Table } from "orm";

@Sealed
@Table({
  name: "carts",
})
class Cart {
  @Column
  total = 0;
}`,
    });
    const { changes } = await runTraced(20, cwd, ["why", "Cart"], ["app.ts"]);
    expect(
      changes
        .filter(({ born }) => !born)
        .map(({ key, caller }) => `${key} ${caller}`)
        .sort(),
    ).toEqual(["column app.ts:8:3", "sealed app.ts:3:1", "table app.ts:4:1"]);
  });

  test("says no change only of a run that it saw", async () => {
    const cwd = createProject({
      "app.cjs": "const settings = { pageSize: 1 }, cart = {};\nprocess.exitCode = Number(process.argv[2]);",
      "routes/list.js": "settings.pageSize = 50;",
      "routes/other.js": "cart_settings.n = 1;",
    });
    const { stderr } = await onwrite(cwd, ["why", "settings", "app.cjs", "0"]);
    expect(stderr).toContain("settings may have changed unseen: not all of the program was traced.");
    expect(stderr).toContain("Not traced, though the name is in there: routes/list.js.");
    expect((await onwrite(cwd, ["why", "cart", "app.cjs", "2"])).stderr).toContain(
      "cart may have changed unseen: the program failed with exit code 2.",
    );
  });

  test("gives the flags that find a variable inside a dependency", async () => {
    const cwd = createProject({
      "node_modules/ids/index.js": "let first = 0, counter = 0;\nexports.next = () => ++counter;",
      "app.cjs": 'require("ids").next();',
    });
    const [, command] = /To follow it: onwrite (.*)/.exec((await onwrite(cwd, ["why", "counter", "app.cjs"])).stderr);
    expect((await onwrite(cwd, command.split(" "))).stderr).toContain("counter  0 → 1  node_modules/ids/index.js:2:22");
    expect((await onwrite(cwd, command.replace("counter", "first").split(" "))).stderr).not.toContain("onwrite why");
  });

  test("for a server, prints each new writing line at once, and the answer at the end", async () => {
    const cwd = createProject({
      "server.cjs": `const settings = { size: 1 };
const server = require("node:http").createServer((request, response) => {
  if (request.url === "/grow") settings.size++;
  else delete settings.size;
  response.end();
});
server.listen(0, "127.0.0.1", () => console.log("port", server.address().port));`,
    });
    const server = start([binary(), "why", "settings", "server.cjs"], { cwd, env: { XDG_CACHE_HOME: cwd } });
    const printed = (text) => vi.waitFor(() => expect(server.output).toMatch(text), { timeout: 100_000 });
    try {
      await printed(/port \d+\n/);
      const get = (route) => fetch(`http://127.0.0.1:${/port (\d+)/.exec(server.output)[1]}/${route}`);
      await get("grow");
      await printed("settings.size  1 → 2  server.cjs:3:32\n");
      await get("grow");
      await get("drop");
      await printed("settings.size  3 → (deleted)  server.cjs:4:8\n");
      expect(server.output).not.toContain("2 → 3");
    } finally {
      await server.stop();
    }
    expect(server.output).toContain("settings was changed in 2 places.");
  });

  test("under Jest, gives no test's name to a write in a later beforeAll", async () => {
    const cwd = createProject({
      "package.json": "{}",
      "a.test.js": `const state = { n: 0 };
describe("first", () => { it("counts", () => { state.n = 1; }); });
describe("second", () => { beforeAll(() => { state.n = 2; }); beforeEach(() => { state.n = 3; }); it("waits", () => {}); });`,
    });
    const { changes } = await runTraced(20, cwd, ["-w", "n"], [installed("jest/bin/jest.js")]);
    expect(changes.map(({ test }) => test)).toEqual(["first counts", undefined, "second waits"]);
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
