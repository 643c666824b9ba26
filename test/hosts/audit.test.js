import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { hostsFolder, root } from "../support/babel.js";
import { compareTraced, runTraced } from "../support/hosts.js";
import { createProject, installed, link, onwrite } from "../support/project.js";

const found = ({ changes }) =>
  changes.map(({ finding, path, caller, site }) => `${finding} ${path} ${caller ?? site}`).sort();

const LIBRARY = {
  "node_modules/lib/index.js": `exports.start = (options) => { options.port = 80; };
exports.deep = (options) => { options.retry.count = 2; };
exports.later = (options) => setTimeout(() => { options.late = true; });
exports.merge = (to, from) => { for (const key in from) to[key] = from[key]; };
exports.put = (to, path, value) => {
  const keys = path.split("."), last = keys.pop();
  keys.reduce((at, key) => (at[key] ??= {}), to)[last] = String(value);
};
exports.drop = (list, isDone) => { list.splice(list.findIndex(isDone), 1); };
exports.each = (list, visit) => { while (list.length) visit(list.shift()); };
exports.defaults = (given, defaults) => Object.assign(defaults, given);
exports.extend = (isDeep, to, from) => Object.assign(to, from);
exports.patch = (list, [{ path }]) => list.splice(Number(path.slice(1)), 1);
exports.update = (options) => { options.port = 80; };
exports.flip = (bytes) => { bytes.reverse(); };
exports.read = (bytes) => { bytes[0] = 7; };
exports.rank = (list, limit) => list.sort().filter((n) => n < limit);
exports.check = (errors) => { errors.push("bad"); };
exports.visit = (node) => { node.seen = true; node[Symbol.for("id")] = 1; delete node.seen; };
exports.create = () => ({ count: 0 });
exports.Queue = class { size = 0; };
exports.grow = (own) => { own.size = own.count = 1; };
exports.forward = (to) => { to.status = 200; };
const limit = Error.stackTraceLimit; Error.stackTraceLimit = 1; Error.stackTraceLimit = limit;
globalThis.__LIB__ = {};`,
};

describe.concurrent("onwrite audit", () => {
  test("finds a dependency's changes to the user's objects, and a leaked global", async () => {
    const cwd = createProject({
      ...LIBRARY,
      "settings.json": "{}",
      "app.cjs": `const lib = require("lib");
const options = { retry: { count: 1 } };
lib.start(options);
lib.deep(options);
const parsed = JSON.parse('{ "retry": {} }');
lib.deep(parsed);
lib.later(parsed);
class Server {}
const server = new Server();
lib.start(server);
const loaded = require("./settings.json");
lib.start(loaded);
(function () { for (index in [1]); })();`,
    });
    expect(found(await compareTraced(20, cwd, ["app.cjs"], { flags: ["audit"] }))).toEqual([
      "argument loaded.port app.cjs:12:5",
      "argument options.port app.cjs:3:5",
      "argument options.retry.count app.cjs:4:5",
      "argument parsed.late app.cjs:7:5",
      "argument parsed.retry.count app.cjs:6:5",
      "argument server.port app.cjs:10:5",
      "global globalThis.index app.cjs:13:21",
    ]);
  });

  test("finds nothing in what is meant to happen", async () => {
    const cwd = createProject({
      ...LIBRARY,
      "app.cjs": `const lib = require("lib");
lib.start({ host: "a" });
const [target, errors, node] = [{}, [], {}];
lib.merge(target, { a: 1 });
lib.check(errors); lib.check(errors);
lib.visit(node);
const own = lib.create(), queue = new lib.Queue();
lib.grow(own); lib.grow(queue);
(function (given) { const copy = { ...given }; copy.host = "b"; lib.start(copy); })(node);
const response = Object.create({ set status(code) {} });
lib.forward(response);
const state = require("vue").reactive({});
state.user = { name: "a" }; state.user.name = "b";
process.env.MODE = "a";
new Function("Array.prototype.unseen = 1")(); delete Array.prototype.unseen;`,
    });
    const { stderr } = await compareTraced(20, cwd, ["app.cjs"], { flags: ["audit", "--fail"] });
    expect(stderr).toBe("\nonwrite: no findings.\n");
  });

  test("tells a write that was asked for by the call's data, and not by its name", async () => {
    const cwd = createProject({
      ...LIBRARY,
      "app.cjs": `const lib = require("lib");
const user = {}, rows = [1, 2, 3], blank = new Uint8Array(2);
lib.put(user, "address.city", 1);
user.later = {}; lib.put(user, "later.city", true);
lib.merge(user, ...[{ age: null }]);
lib.drop(rows, (n) => n === 1);
lib.read(blank); lib.extend(true, user, { deep: 1 }); lib.patch(rows, [{ op: "remove", path: "/0" }]);
const DEFAULTS = { port: 1 }, options = { port: 2 }, bytes = Buffer.from("ab"), times = [3, 2, 1], queue = [1];
lib.defaults(options, DEFAULTS);
lib.update(options, () => {});
lib.flip(bytes);
lib.rank(times, 3);
lib.each(queue, () => {});`,
    });
    expect(found(await compareTraced(20, cwd, ["app.cjs"], { flags: ["audit"] }))).toEqual([
      "argument DEFAULTS.port app.cjs:9:5",
      "argument bytes[0] app.cjs:11:5",
      "argument options.port app.cjs:10:5",
      "argument queue[0] app.cjs:13:5",
      "argument times app.cjs:12:5",
    ]);
  });

  test("finds a package's setting that a test leaves changed, and none that tests look after", async () => {
    const cwd = createProject({
      "package.json": "{}",
      "pool.js": `const open = new Map();
exports.connect = (name) => {
  const known = open.get(name);
  if (known) return known;
  open.set(name, {});
};`,
      "a.test.js": `const { marked } = require("marked"), { connect } = require("./pool.js");
describe("modes", () => {
  after(() => { delete process.env.MODE; });
  it("is calm", () => { process.env.MODE = "calm"; connect("a"); });
  it("is loud", () => { process.env.MODE = "loud"; });
});
describe("marked", () => {
  it("is tidy", () => { marked.setOptions({ breaks: true }); marked.parse("a"); marked.setOptions({ breaks: false }); });
  it("leaves", () => { marked.setOptions({ gfm: false }); });
  it("follows", () => { marked.parse("b"); });
});`,
    });
    link(path.join(root, "node_modules/marked"), cwd, "marked");
    const result = await runTraced(20, cwd, ["audit"], [installed("mocha/bin/mocha.js"), "a.test.js"]);
    expect([result.code, found(result)]).toEqual([0, ["test marked.defaults a.test.js:9:31"]]);
  });

  test("gives no verdict on a program that failed, or that it could not see", async () => {
    const cwd = createProject({ "app.js": "process.exitCode = 3;" });
    expect(await onwrite(cwd, ["audit", "app.js"])).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("no verdict.\nThe audit is incomplete: the program failed with exit code 3."),
    });
    expect(await onwrite(cwd, ["audit", "--fail", "--", process.execPath, "--eval", "1"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("no verdict.\nThe audit is incomplete: none of the program was traced."),
    });
  });

  test("fails for what is not accepted, and saves only that", async () => {
    const app = (comment) => `import "patcher"; // onwrite-ignore
import lib from "lib";
const [a, b] = [{}, {}];
// onwrite-ignore
lib.start(a);
lib.start(b); // onwrite-ignore
globalThis.leak = 1;${comment}`;
    const cwd = createProject({
      ...LIBRARY,
      "node_modules/patcher/index.js": 'require("polyfill");',
      "node_modules/polyfill/index.js": "Array.prototype.last = () => {};",
      "open.js": app(""),
      "accepted.js": app(" // onwrite-ignore"),
    });
    const open = await runTraced(20, cwd, ["audit", "--fail", "--html", "audit.html"], ["open.js"]);
    expect([open.code, found(open)]).toEqual([1, ["global globalThis.leak open.js:7:1"]]);
    expect(readFileSync(path.join(cwd, "audit.html"), "utf8")).toContain("A global or a built-in was changed.");
    expect((await onwrite(cwd, ["audit", "open.js"])).code).toBe(0);
    expect(await onwrite(cwd, ["audit", "--fail", "accepted.js"])).toMatchObject({
      code: 0,
      stderr: "\nonwrite: no findings, and 3 accepted.\n",
    });
  });

  const STORE = `let user = null, lastId = 0, client;
const cache = new Map();
const state = { items: [], mode: "calm", seen: [] };
const login = () => { user = "ada"; };
const nextId = () => ++lastId;
const connect = () => (client ??= {});
const lookUp = (key) => cache.set(key, 1);
const create = () => ({ n: 0 });
const reset = () => { state.seen = []; };`;
  const NAMES = "{ state, login, nextId, connect, lookUp, create, reset }";

  const TESTS = `
const fixture = create(), own = { n: 0 }, { now } = Date;
globalThis.forTests = 1;
describe("store", () => {
  beforeEach(reset);
  afterEach(() => { Date.now = now; delete process.env.TIDY; });
  it("is tidy", () => { Date.now = () => 0; process.env.TIDY = "1"; state.seen.push(1); fixture.n++; own.n++; });
  it("keeps books", () => { nextId(); connect(); lookUp("a"); state.mode = "loud"; state.mode = "calm"; });
  it("logs in", () => { login(); });
  it("adds", async () => { await null; state.items.push("tea"); });
  it("is last", () => { process.env.LEFT = "1"; state.seen.push(2); });
});`;

  const COMMONJS = (head = "") => ({
    "package.json": "{}",
    "store.js": `${STORE}\nmodule.exports = ${NAMES};`,
    "a.test.js": `${head}const ${NAMES} = require("./store.js");${TESTS}`,
  });
  const MODULES = { "store.ts": `${STORE}\nexport ${NAMES};`, "a.test.ts": `import ${NAMES} from "./store";${TESTS}` };

  test.for([
    ["Jest", () => [installed("jest/bin/jest.js")], COMMONJS()],
    ["Vitest", () => [installed("vitest/vitest.mjs"), "run", "--globals"], MODULES],
    ["mocha", () => [installed("mocha/bin/mocha.js"), "a.test.js"], COMMONJS()],
    [
      "node --test",
      () => ["--test", "a.test.js"],
      COMMONJS('const { describe, it, beforeEach, afterEach } = require("node:test"); '),
    ],
    [
      "jasmine",
      () => [path.join(hostsFolder, "node_modules/jasmine/bin/jasmine.js"), "--random=false", "a.test.js"],
      COMMONJS(),
    ],
  ])("under %s, finds what a test leaves behind after its clean-up", async ([, args, files]) => {
    const { code, changes } = await runTraced(20, createProject(files), ["audit"], args());
    expect([
      code,
      ...changes.map(({ finding, path, test }) => `${finding} ${path}: ${test.replace("store ", "")}`),
    ]).toEqual([0, "test user: logs in", "test state.items[0]: adds", "test process.env.LEFT: is last"]);
  });

  test("a module that throws or returns as it loads does not make a test's fixtures shared", async () => {
    const cwd = createProject({
      "package.json": "{}",
      "throws.js": 'throw new Error("not installed");',
      "returns.js": "return;",
      "store.js": 'try { require("./throws.js"); } catch {}\nexports.state = { n: 0 };',
      "a.test.js": `const { it } = require("node:test"), { state } = require("./store.js");
require("./returns.js");
const own = { n: 0 };
it("counts", () => { own.n++; state.n++; });
it("follows", () => {});`,
    });
    const result = await runTraced(20, cwd, ["audit"], ["--test", "a.test.js"]);
    expect(result.changes.map(({ site }) => site)).toEqual(["a.test.js:4:31"]);
  });

  test("under ava, whose tests overlap, looks only at the end", async () => {
    const cwd = createProject({
      "a.test.js": `import test from "ava";
test("waits", async (t) => { process.env.A = "1"; await new Promise(setImmediate); delete process.env.A; t.pass(); });
test("leaves", (t) => { process.env.B = "1"; t.pass(); });`,
    });
    link(path.join(hostsFolder, "node_modules/ava"), cwd, "ava");
    const result = await runTraced(
      20,
      cwd,
      ["audit"],
      [path.join(hostsFolder, "node_modules/ava/entrypoints/cli.mjs")],
    );
    expect([result.code, found(result)]).toEqual([0, ["test process.env.B a.test.js:3:25"]]);
  });

  test("sees by comparing that a runner's helper has left process.env changed", async () => {
    const cwd = createProject({
      "a.test.js": 'it("stubs", () => { vi.stubEnv("MODE_A", "1"); });\nit("follows", () => {});',
    });
    const { changes } = await runTraced(20, cwd, ["audit"], [installed("vitest/vitest.mjs"), "run", "--globals"]);
    expect(changes).toMatchObject([
      { path: "process.env.MODE_A", site: "a.test.js:1:1", test: "stubs", compared: "during" },
    ]);
  });
});
