import { readFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import * as acorn from "acorn";
import onwrite from "babel-plugin-onwrite";
import * as internal from "babel-plugin-onwrite/internal";
import { on } from "babel-plugin-onwrite/runtime";
import { buildSync } from "esbuild";
import { minify_sync as minify } from "terser";
import { describe, expect, test, vi } from "vitest";
import { compileIfNeeded } from "../../dist/integrations/compile.js";
import { gateBit } from "../../dist/runtime/state/gate-bit.js";
import { babel, compile, resolveEntry, root, transform } from "../support/babel.js";
import { node } from "../support/process.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const scratch = scratchFolder();

test("acorn, compiled, parses a large file to the same tree, and reports the right lines", async () => {
  const filename = path.join(root, "node_modules/acorn/dist/acorn.mjs");
  const source = readFileSync(filename, "utf8");
  writeFiles(scratch, { "dist/acorn.mjs": compile(source, { properties: ["*", "#*"] }, { filename, cwd: root }).code });
  const compiled = await import(pathToFileURL(path.join(scratch, "dist/acorn.mjs")));
  const options = { ecmaVersion: "latest", sourceType: "module", locations: true };

  const sites = new Set();
  let last;
  const stops = [on("*", () => {}), on("pos", ({ site, value }) => (sites.add(site), (last = value)))];
  const tree = compiled.parse(source, options);
  stops.forEach((stop) => stop());
  expect(JSON.stringify(tree) === JSON.stringify(acorn.parse(source, options))).toBe(true);
  expect(last).toBe(source.length);
  expect(sites.size).toBeGreaterThan(20);
  const lines = source.split("\n");
  for (const site of sites) {
    const [file, line, column] = site.split(":");
    expect(file).toBe("node_modules/acorn/dist/acorn.mjs");
    expect(lines[line - 1].slice(column - 1)).toMatch(
      /^((\+\+|--)[\w$]+\.pos\b|[\w$]+\.pos ?(\+\+|--|[+-]?= )|checkClashes\[expr\.name\] =)/,
    );
  }
});

test("metadata lists the sites", () => {
  const { metadata } = compile(
    "o.a = 1;\n  o[k]++;\nlist.push(1);",
    {},
    { filename: path.join(root, "src/a.js"), cwd: root },
  );
  expect(metadata.onwrite.sites).toEqual([
    { site: "src/a.js:1:1", line: 1, column: 1, kind: "assignment", key: "a" },
    { site: "src/a.js:2:3", line: 2, column: 3, kind: "update", key: null },
    { site: "src/a.js:3:1", line: 3, column: 1, kind: "call", key: "push" },
  ]);
});

test("a file with no observed write comes out as Babel alone prints it", () => {
  const source = "// note\nlet a = { b: 1 };\na.other = a.b;\nclass C { x = 1 }";
  expect(compile(source, { properties: ["x"] }).code).toBe(transform(source).code);
});

test.each(["module", "script"])("compiling a %s twice changes nothing more", (sourceType) => {
  const once = compile("o.x = f(); a.push(1);", {}, { sourceType }).code;
  expect(compile(once, {}, { sourceType }).code).toBe(once);
});

test("a minified bundle of compiled code and our runtime is left alone", () => {
  const contents = compile("export const f = (o) => o.x++;").code;
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: root },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  }).outputFiles;
  expect(compile(text, { reads: true }).metadata.onwrite.sites).toEqual([]);
});

describe.each(["module", "script"])("beside a preset, in a %s", (sourceType) => {
  const source = `class A extends B {
    #n = 0;
    async f(o, k) { [this.#n] = [this.#n++ + super.x]; o[k] += await o.list.push(await this.#n); }
  }`;
  const assumptions = { privateFieldsAsProperties: true };
  const presets = [[resolveEntry("@babel/preset-env"), { targets: { chrome: 70 }, modules: false }]];
  const { code } = compile(source, { reads: true }, { sourceType, assumptions, presets });

  test("no call of ours is tracked", () => {
    expect(code).toMatch(/read\(this, "#n"\)/);
    expect(code).not.toMatch(/read\w*\((_onwrite|_before|_method|_target\d*, "push"|_\w+\(o,)|_callee = /);
  });

  test("the runtime is not imported as a namespace, which tools copy by value", () =>
    expect(code).not.toContain("import *"));
});

test("a call on a package's namespace is left alone, so that a bundler can drop the other exports", () => {
  const source =
    'import * as _ from "lodash-es"; import * as own from "./own.js"; _.set(o, "a", 1); _.assign(o, p); own.extend(o, p);';
  expect(compile(source).metadata.onwrite.sites.map(({ key }) => key)).toEqual(["extend"]);
});

test("a path is text, whatever it holds", () => {
  const name = "a\"b'c`${d}*/\n.js";
  const { code } = compile("o.x = 1", {}, { filename: path.join(root, name), cwd: root });
  const tokens = [...acorn.tokenizer(code, { ecmaVersion: "latest" })];
  expect(tokens.map(({ value }) => value)).toContain(`${name}:1:1`);
});

test("patterns are no regular expressions", () => {
  const keys = compile("o.a$ = o.ab = o['a.c'] = o.abc = 1", { properties: ["a$", "a.c"] }).metadata.onwrite.sites.map(
    ({ key }) => key,
  );
  expect(keys).toEqual(["a.c", "a$"]);
});

test("gate bits are the same as in code that is already published", () => {
  expect(["x", "temperature", "#p", "", "größe"].map(gateBit)).toEqual([256, 16384, 8, 1, 8]);
});

test.each([[[]], [[[resolveEntry("@babel/preset-env"), { modules: false }]]]])(
  "stack traces point at the user's lines (%#)",
  async (presets) => {
    const source = `function store(o) {\n  o.x =\n    compute();\n}\nconst compute = () => 1;\nconst box = { add: (o) => store(o) };\nbox\n  .add(Object.freeze({}));\n`;
    const name = `trace-${presets.length}.mjs`;
    writeFiles(scratch, { [name]: compile(source, {}, { filename: "user.js", sourceMaps: "inline", presets }).code });
    const { stderr } = await node(["--enable-source-maps", name], { cwd: scratch });
    expect(
      stderr
        .match(/^ +at .*/gm)
        .slice(0, 3)
        .map((frame) => /user\.js:(\d+)/.exec(frame)?.[1]),
    ).toEqual(["2", "6", "8"]);
  },
);

test("istanbul counts the same statements and branches in either order", () => {
  const source =
    "const f = (o) => (o.x ??= g());\nif (a) b.c++;\nthis.x = 1;\nconst v = (this.y = 2);\nlist.push(a ? 1 : 2);";
  const countsWith = (order) => {
    let coverage;
    const istanbul = [resolveEntry("babel-plugin-istanbul"), { exclude: [], onCover: (_, data) => (coverage = data) }];
    transform(source, { filename: path.join(root, "covered.js"), cwd: root, plugins: order(istanbul) });
    return [coverage.statementMap, coverage.branchMap, coverage.fnMap].map((map) => Object.keys(map).length);
  };
  const plain = countsWith((istanbul) => [istanbul]);
  expect([countsWith((istanbul) => [istanbul, onwrite]), countsWith((istanbul) => [onwrite, istanbul])]).toEqual([
    plain,
    plain,
  ]);
});

test("a key that can never fire is warned about, once", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const source = `import { observe as watch } from "babel-plugin-onwrite/runtime";
    const runtime = require("babel-plugin-onwrite/runtime");
    watch(o, ["balance", "blance", "length"], f);
    runtime.observe(o, "#secret", f);
    (function (watch) { watch(o, "shadowed", f); })();`;
  for (let turn = 0; turn < 2; turn++) compile(source, { properties: ["balance"] }, { filename: "a.js" });
  expect(warn.mock.calls.map(([message]) => /a\.js:\d+:\d+ observes ".*?"/.exec(message)[0])).toEqual([
    'a.js:3:26 observes "blance"',
    'a.js:4:24 observes "#secret"',
  ]);
  warn.mockRestore();
});

test("a file that uses createHistory or transaction gets one warning, unless private fields are compiled", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const source = `import { createHistory, transaction } from "babel-plugin-onwrite/runtime";
    createHistory(o); transaction(o, f);`;
  for (const options of [{ properties: ["*", "#*"] }, { reads: true }]) compile(source, options, { filename: "a.js" });
  compile(source, {}, { filename: "b.js" });
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/b\.js:2:5 uses createHistory\(\).*\["\*","#\*"\]/)]]);
  warn.mockRestore();
});

describe("the early exit", () => {
  /** The runtime's format is asked for as soon as the file has a scope. */
  function getsPast(code, options) {
    const chooseRuntime = vi.fn(() => ({ format: "import", source: "" }));
    compileIfNeeded({ code, options, root, filename: path.join(root, "a.js"), integration: { chooseRuntime } });
    return chooseRuntime.mock.calls.length > 0;
  }

  const OPTIONS = [
    {},
    { properties: ["x"] },
    { properties: ["x"], dynamic: false },
    { properties: ["1*"], dynamic: false },
  ];

  test.each([
    "o.x=1",
    "o.x>>=1",
    "o.x<<=1",
    "--o.x",
    "delete o.x",
    "for(o.x of a);",
    "[o.x]=a",
    "o.\\u0078=1",
    "o['\\x78']=1",
    "o[0xa]=1",
    "o[k]=1",
    "a.length=0",
    "a.pop()",
    "a.p\\u006fp()",
    "a['p\\x6fp']()",
    "Object.assign(a,b)",
    "const { set: put } = Reflect; put(o, k, 1)",
    "(0, utils.extend)(a, b)",
    "f.call(a, 1)",
  ])("lets %s through whenever the plugin would compile it", (code) => {
    const compiling = OPTIONS.filter((options) => compile(code, options).metadata.onwrite.sites.length);
    expect(compiling).not.toEqual([]);
    for (const options of compiling) expect(getsPast(code, options)).toBe(true);
  });

  test("turns away files that cannot write", () => {
    expect(getsPast('export { a } from "./a.js"; f(a.b === 1, () => 2)', {})).toBe(false);
    expect(getsPast("o.other = 1", { properties: ["balance"] })).toBe(false);
    expect(getsPast("let a = [b.c]; a = 1; class A { #n = 0; x = this.#n; }", {})).toBe(false);
  });

  test("lets through a file in which only a visitor that takes no write has work", () => {
    expect(getsPast("class A { #n = []; }", { properties: ["#*"] })).toBe(true);
    expect(getsPast("f(() => a.b)", { reads: true })).toBe(true);
  });
});

describe("size", () => {
  const SHAPES = {
    statements: (count) => "o.x = f();\n".repeat(count),
    "chained assignments": (count) => `${"f().x = ".repeat(count)}1`,
    "chained calls": (count) => `m${".set(1, f())".repeat(count + 20)}`,
    "calls in callbacks": (count) => `${"a.push(() => ".repeat(count)}1${")".repeat(count)}`,
    "patterns in defaults": (count) => `${"[o.x = ".repeat(count)}1${"] = a".repeat(count)}`,
  };

  test.each(Object.keys(SHAPES))("output grows linearly: %s", (shape) => {
    const [small, large] = [10, 100].map((count) => compile(SHAPES[shape](count), {}, { compact: true }).code.length);
    expect(large / small).toBeLessThan(11);
  });

  test("a stack overflow in a visitor gets a clear error", () => {
    // How deep a chain has to be for that depends on the machine, so here a node throws the engine's error.
    const ast = babel.parseSync("o.x = 1;", { configFile: false });
    Object.defineProperty(ast.program.body[0].expression, "operator", {
      get() {
        throw new RangeError("Maximum call stack size exceeded");
      },
    });
    const config = { configFile: false, cloneInputAst: false, plugins: [onwrite] };
    expect(() => babel.transformFromAstSync(ast, "o.x = 1;", config)).toThrow(
      "onwrite: the code is nested too deeply to compile.",
    );
  });
});

test("an assigned function stays nameless through a minifier", () => {
  const { code } = minify(compile("const o = {}; o.f = () => {}; found(o.f.name);", {}, { sourceType: "script" }).code);
  const found = vi.fn();
  new Function("require", "found", code)(() => internal, found);
  expect(found).toHaveBeenCalledWith("");
});
