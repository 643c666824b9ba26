// Instrumenting another compiler's output, with no source map: the user's writes keep their sites, and no other has one.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import onwrite from "babel-plugin-onwrite";
import * as internal from "babel-plugin-onwrite/internal";
import { computed } from "babel-plugin-onwrite/reactive";
import { createHistory, on } from "babel-plugin-onwrite/runtime";
import { parse } from "acorn";
import { transformSync } from "esbuild";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { compile } from "../../dist/integrations/compile.js";
import { resolveEntry, root, transform } from "../support/babel.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const scratch = scratchFolder();
const ES5 = [[resolveEntry("@babel/preset-env"), { targets: { ie: 11 }, modules: false }]];
let files = 0;

/** Saves `text` as the user's file, and instruments `code` as what a compiler made of it. */
function instrument(text, code, options = {}, extension = "js") {
  const folder = writeFiles(path.join(scratch, String(files++)), { [`a.${extension}`]: text });
  const warnings = [];
  const result = compile({
    code,
    filename: path.join(folder, `a.${extension}`),
    root: folder,
    options: { properties: ["*", "#*"], ...options },
    integration: {
      warn: (message) => warnings.push(message),
      chooseRuntime: () => ({ format: "require", source: "" }),
    },
  });
  return { code: result.code, warnings, sites: result.metadata.onwrite.sites.map(({ site }) => site) };
}

/** Runs a script that ends by setting `result`, with `helpers` as variables that we have not compiled. */
const evaluate = (code, helpers = "") =>
  new Function("require", `var result;${helpers}\n${code}\nreturn result;`)(() => internal);

function recordsOf(code) {
  const records = [];
  const stop = on("*", ({ site, key, type }) => records.push(`${site} ${type} ${String(key)}`));
  try {
    evaluate(code);
  } finally {
    stop();
  }
  return records;
}

const COMPILERS = {
  "TypeScript, for ES2015": (text) =>
    ts.transpileModule(text, { compilerOptions: { target: "es2015", removeComments: true } }).outputText,
  "esbuild, for ES2015": (text) => transformSync(text, { target: "es2015" }).code,
  "Babel, for ES5": (text) => transform(text, { sourceType: "script", comments: false, presets: ES5 }).code,
};

const STORE = `class Store {
  x = 0;
  rows = [];
  #count = 0;
  #name;
  reset() {
    this.x = 0;
  }
  add(...rows) {
    this.rows.push(...new Set(rows));
    this.rows?.push?.(0);
    this.#count++;
    this.#count += 2;
    this.#name ??= "named";
    [this.x, this.y] = [this.#count, this.#name];
    this.x **= 2;
    // onwrite-ignore
    this.x = -1;
    this.x = -2;
    for (this.key in { a: 1 });
    delete this?.key;
  }
}
const store = new Store();
store.add(1, 2);
store.reset();
Object.assign(store, { ...{ z: 1 } });`;

const CART = `class Cart {
  #items = [];
  #count = 0;
  add() { this.#items.push(this.#count++); }
  show() { return [this.#count, this.#items.length]; }
}
result = new Cart();`;

function expectUndoable(code) {
  const cart = evaluate(code);
  const { undo, redo, stop } = createHistory(cart);
  cart.add();
  const shown = [undo, redo].map((travel) => (travel(), cart.show()));
  stop();
  expect(shown.join(" ")).toBe("0,0 1,1");
}

test.each([[[]], [ES5]])(
  "an undo restores private fields that a Babel config compiles, and may lower (%#)",
  (presets) => {
    expectUndoable(
      transform(CART, { sourceType: "script", plugins: [[onwrite, { properties: ["#*"] }]], presets }).code,
    );
  },
);

test("an undo restores private fields that are compiled for Jest's coverage", () => {
  const config = { sourceType: "script", caller: { name: "babel-jest" }, plugins: [[onwrite, { properties: ["#*"] }]] };
  const { code } = transform(CART, config);
  expect(code).not.toContain("static");
  expectUndoable(code);
});

describe.each(Object.entries(COMPILERS))("after %s", (_, lower) => {
  test("each kind of write has the records that it has in the user's code", () => {
    const expected = recordsOf(instrument(STORE, STORE).code);
    expect(expected).toHaveLength(13);
    const { code, warnings } = instrument(STORE, lower(STORE));
    expect([recordsOf(code), warnings]).toEqual([expected, []]);
  });

  test("an undo restores private fields, and what is below them", () =>
    expectUndoable(instrument(CART, lower(CART)).code));

  test("a private field that is only ever assigned and counted is heard", () => {
    const text = "class A { #id; next() { this.#id = 0; return ++this.#id; } }\nnew A().next();";
    expect(recordsOf(instrument(text, lower(text)).code)).toEqual(["a.js:1:25 update #id", "a.js:1:46 update #id"]);
  });

  test("private reads and writes inside a private write's value are seen", () => {
    const text = `class A { #n = 1; #last; get twice() { return this.#last = this.#n * 2; } set n(n) { this.#last = this.#n = n; } f() { this.#last; } }
      result = new A();`;
    const { code, warnings } = instrument(text, lower(text), { reads: true });
    const a = evaluate(code);
    const twice = computed(() => a.twice);
    expect([twice.value, (a.n = 5), twice.value, warnings]).toEqual([2, 5, 10, []]);
  });

  test("an alias of Object.assign in a private field is heard", () => {
    const text = "class A { #extend = Object.assign; f() { this.#extend(this, { x: 1 }); } }\nnew A().f();";
    expect(recordsOf(instrument(text, lower(text)).code)).toEqual(["a.js:1:42 add x"]);
  });

  test("a library has the same sites", () => {
    const folder = path.join(root, "node_modules/commander/lib");
    for (const name of readdirSync(folder).filter((name) => name !== "command.js")) {
      const text = readFileSync(path.join(folder, name), "utf8");
      expect(instrument(text, lower(text)).sites.sort()).toEqual(instrument(text, text).sites.sort());
    }
  });

  test("an ignored function gets no tracked read, though the comment is gone", () => {
    const text = `function sum(o) { return o.a + o.b; }\n// onwrite-ignore\nfunction add(o) { return o.a + o.b; }\nresult = [sum, add].map(String);`;
    expect(lower(text)).not.toContain("onwrite-ignore");
    const functions = evaluate(instrument(text, lower(text), { reads: true }).code);
    expect(functions.map((source) => source.includes("_onwrite"))).toEqual([true, false]);
  });

  test("a computed value follows private fields, spreads, patterns and loops", () => {
    const text = `class Box { #n = 1; get n() { return this.#n; } bump() { this.#n++; } }
      const s = { box: new Box(), list: [1], map: { a: 1 } };
      result = [
        [() => s.box.n, () => s.box.bump()],
        [() => [...s.list].length, () => s.list.push(1)],
        [() => Object.keys({ ...s.map }).length, () => (s.map.b = 1)],
        [() => { const { a, ...rest } = s.map; return Object.keys(rest).length; }, () => (s.map.c = 1)],
        [() => { let n = 0; for (const x of s.list) n += x; return n; }, () => s.list.push(1)],
      ];`;
    for (const [read, change] of evaluate(instrument(text, lower(text), { reads: true }).code)) {
      const value = computed(read);
      const before = value.value;
      change();
      expect(value.value).toBe(before + 1);
    }
  });
});

describe("a write that waits for an operand is heard after a generator is lowered", () => {
  const text = `function* fill(o, k) {
  o["a"] = yield;
  o[k] += yield;
  o[yield]++;
  [o[k + k] = yield] = [];
  o.list.push(yield);
  delete o[yield];
}
var steps = fill({ b: 1, list: [] }, "b");
for (var value of [0, 1, 1, "b", 1, 1, "a"]) steps.next(value);`;
  const expected = ["2:3 add a", "3:3 update b", "4:3 update b", "5:4 add bb", "6:3 splice 0", "7:3 delete a"];
  const heard = (code) => recordsOf(code).map((record) => record.replace(/^.*?:/, ""));

  test("by a preset", () => {
    expect(heard(transform(text, { sourceType: "script", plugins: [onwrite], presets: ES5 }).code)).toEqual(expected);
  });

  test("by an earlier compiler", () => {
    expect(heard(instrument(text, COMPILERS["Babel, for ES5"](text)).code)).toEqual(expected);
  });
});

test("a helper from an uncompiled package counts as reading its arguments", () => {
  const text = "const list = [1];\nresult = [() => [...list].length, () => list.push(1)];";
  const { code } = instrument(text, text.replace("[...list]", "tslib_1.__spreadArray([], list)"), { reads: true });
  const [read, change] = evaluate(code, "var tslib_1 = { __spreadArray: (to, from) => to.concat(from) };");
  const length = computed(read);
  expect([length.value, change(), length.value]).toEqual([1, 2, 2]);
});

test("a write keeps its site when one like it is dropped, and when it moves", () => {
  const [first, second, third] = ["onServer", "onClick", "onClose"].map(
    (name) => `function ${name}() { o.x++; log("${name}"); }`,
  );
  expect(instrument([first, second, third].join("\n"), [third, second].join("\n")).sites).toEqual([
    "a.js:3:22",
    "a.js:2:22",
  ]);
});

test("a private write that we cannot recognise is named", () => {
  const text = "class A { #n; f() { this.#n = 1; } }";
  const { sites, warnings } = instrument(text, "var w = new WeakMap(); class A { f() { put(this, w, 1); } }");
  expect([sites, warnings]).toEqual([[], [expect.stringContaining("#n at a.js:1:21 cannot be seen")]]);
});

describe("a write with no partner", () => {
  const namedIn = (...args) => instrument(...args).warnings.map((message) => /\d+:\d+/.exec(message)[0]);

  test.for([
    ["a helper's call", "f(cart);\ncart.item = item;\ng(item);", 'f(cart); put(cart, "item", item); g(item);'],
    ["a call of a mutator", "f(list);\nlist.push(item);\ng(item);", 'f(list); send(list, "push", item); g(item);'],
    [
      "Svelte's state",
      "class A { #step = $state(0); f() {\nthis.#step = 2; } }",
      "class A { #step = $.state(0); f() { $.set(this.#step, 2); } }",
    ],
  ])("is named once if it became %s", ([, text, code]) => expect(namedIn(text, code)).toEqual(["2:1"]));

  test.for(Object.keys(COMPILERS))("is heard or named if it is to a static private name, after %s", (compiler) => {
    const text = "class A { static #made = 0; constructor() {\nA.#made++; } }";
    const { sites, warnings } = instrument(text, COMPILERS[compiler](text));
    expect([...sites, ...warnings]).toEqual([expect.stringContaining("a.js:2:1")]);
  });

  test.for([
    ["if (DEV) o.x = 1; use(o.x);", "use(o.x);"],
    ["if (DEV) o.x = 1; else o.x = 2;", "o.x = 2;"],
    [
      "function load() { rows.push(row); }\nexport const view = (rows, row) => rows.has(row);",
      "export const view = (rows, row) => rows.has(row);",
    ],
    [
      "class A { #n = 0; f() { if (DEV) this.#n = 1; return this.#n; } }",
      "class A { #n = 0; f() { return this.#n; } }",
    ],
    ["// onwrite-ignore\ncart.item = item; cart.n++", 'put(cart, "item", item); cart.n++'],
  ])("gets no warning if it is dead or ignored: %s", ([text, code]) => expect(namedIn(text, code)).toEqual([]));

  test("gets no warning if it declares a field for Svelte", () => {
    const text = "class A { constructor() { this.count = $state(0); } }";
    expect(namedIn(text, "class A { #count; constructor() { this.#count = $.state(0); } }")).toEqual([]);
  });

  test("gets no warning if markup only quotes it", () => {
    expect(namedIn("<code>cart.n++</code>", 'h("code", null, "cart.n++")', {}, "vue")).toEqual([]);
    expect(namedIn("<p>Write cart.total = 5 here</p>", "html(`<p>Write cart.total = 5 here</p>`)", {}, "vue")).toEqual(
      [],
    );
  });
});

test.for([{}, { properties: ["content-type"], dynamic: false }])(
  "a key that is now in a temporary is heard: %o",
  (options) => {
    const text = 'var headers = {};\nheaders["content-type"] ??= "json";';
    const code =
      'var headers = {}, _h, _k, _r;\n(_r = (_h = headers)[_k = "content-type"]) !== null && _r !== void 0 ? _r : _h[_k] = "json";';
    expect(recordsOf(instrument(text, code, options).code)).toEqual(["a.js:2:1 add content-type"]);
  },
);

test("Svelte's helper for an assignment is heard, and is still called", () => {
  const text =
    "<script>const cart = {};\nconst pick = (item) => (cart.item = item);\nconst tags = () => (cart.tags ??= []);</script>";
  const code = `const cart = {}, calls = [];
    const $ = { assign: (o, k, operator, v, at) => (calls.push(at), Reflect.set(o, k, operator === "=" ? v : v()), o[k]) };
    const pick = (item) => $.assign(cart, "item", "=", item, "here");
    const tags = () => $.assign(cart, "tags", "??=", () => [], "there");
    result = [pick(1), tags() === tags(), calls];`;
  const compiled = instrument(text, code, {}, "svelte").code;
  expect(recordsOf(compiled)).toEqual(["a.svelte:2:25 add item", "a.svelte:3:21 add tags"]);
  expect(evaluate(compiled)).toEqual([1, true, ["here", "there"]]);
});

test("an exported alias of Object.assign is heard after TypeScript has made CommonJS", () => {
  const text = "const first = Object.assign;\nexport const merge = first, o = {};\nmerge(o, { x: 1 });";
  const lowered = ts.transpileModule(text, { compilerOptions: { module: "commonjs" } }).outputText;
  expect(recordsOf(`var exports = {};${instrument(text, lowered).code}`)).toEqual(["a.js:3:1 add x"]);
});

test("a method with the name of one of our imports does not hide it, once a preset has named its function", () => {
  const text = "export class S { #n = 0; _read() { return this.#n; } _emit() { this.#n++; } }";
  const { code } = transform(text, { plugins: [[onwrite, { reads: true }]], presets: ES5 });
  expect(code).toContain("function _read(");
  expect(code).not.toMatch(/ as _(read|emit)\b/);
});

test("a built file that another compiler has edited has the sites of its source", () => {
  const map = { version: 3, sources: ["../src/a.ts"], mappings: "AAEE" };
  const text = "o.x = 1;\n//# sourceMappingURL=a.js.map";
  const folder = writeFiles(path.join(scratch, "linked"), {
    "src/a.ts": "",
    "dist/a.js": text,
    "dist/a.js.map": JSON.stringify(map),
  });
  for (const code of [text, 'import "/@vite/client";\no.x = 1;']) {
    const { metadata } = compile({ code, filename: path.join(folder, "dist/a.js"), root: folder, options: {} });
    expect(metadata.onwrite.sites.map(({ site }) => site)).toEqual(["src/a.ts:3:3"]);
  }
});

test("text that no tool has sent is the source, whatever is on disk under its name", () => {
  const cwd = writeFiles(path.join(scratch, "unrelated"), {
    "a.js": "// onwrite-ignore-file\no.x = 1;",
    "b.js": "\n\no.x = 1;",
  });
  const sitesOf = (name, more) =>
    transform("o.x = 1;", {
      cwd,
      filename: path.join(cwd, name),
      plugins: [onwrite],
      ...more,
    }).metadata.onwrite.sites.map(({ site }) => site);
  expect([sitesOf("a.js"), sitesOf("b.js")]).toEqual([["a.js:1:1"], ["b.js:1:1"]]);
  expect(sitesOf("b.js", { caller: { name: "babel-loader" } })).toEqual(["b.js:3:1"]);
});

test("a file that asks to be left alone is, though the comment is gone", () => {
  expect(
    instrument("// onwrite-ignore-file\nf(() => o.x = o.y);", "f(() => o.x = o.y);", { reads: true }).code,
  ).not.toContain("_onwrite");
});

test("in a component, handlers and bindings have sites, and the framework's own writes have none", () => {
  const text = `<template>
  <p :title="cart.count">push {{ cart.count }}</p>
  <button value="1" @click="++cart.count, open = true">more</button>
  <input v-model="rows.find((row) => row.isNew).name" />
</template>
<script setup lang="ts">
const open = ref<boolean>(false);
cart.count = 0;
</script>`;
  const code = `const open = ref(false); cart.count = 0; button.value = "1"; out.push("p");
    h("p", { title: _unref(cart).count }, "push " + _unref(cart).count);
    _cache[0] = () => (++_unref(cart).count, open.value = true);
    _cache[1] = ($event) => _unref(rows).find((row) => row.isNew).name = $event;`;
  expect(instrument(text, code, {}, "vue").sites).toEqual(["a.vue:8:1", "a.vue:3:29", "a.vue:3:43", "a.vue:4:19"]);
});

test("a handler's write is found when the framework renames its object", () => {
  const text = '<template><p @click="user.age++, rows.push(1)" /></template>';
  const code = "$.set(a, 1); input.age; _cache[0] = () => (user.value.age++, $$_import_rows().push(1));";
  expect(instrument(text, code, {}, "vue").sites).toEqual(["a.vue:1:22", "a.vue:1:34"]);
});

test.for([false, true])("ES5 stays ES5, in a Babel config too (reads: %s)", (reads) => {
  const lowered = COMPILERS["Babel, for ES5"](STORE);
  const plugins = [[onwrite, { properties: ["*", "#*"], reads }]];
  const inConfig = transform(STORE, { sourceType: "script", plugins, presets: ES5 }).code;
  for (const code of [instrument(STORE, lowered, { reads }).code, inConfig]) {
    expect(code).toMatch(/_onwrite\d*\.emit/);
    expect(() => parse(code, { ecmaVersion: 5 })).not.toThrow();
  }
});

test("in a Babel config, a plugin that looks at the program's end gets the user's code too", () => {
  const seen = [];
  const other = () => ({ visitor: { Program: { exit: (program) => void seen.push(program.toString()) } } });
  for (const plugins of [
    [onwrite, other],
    [other, onwrite],
  ])
    expect(transform("o.x = 1;", { plugins }).code).toContain("_emit");
  expect(seen).toEqual(["o.x = 1;", "o.x = 1;"]);
});
