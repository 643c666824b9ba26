// A stale entry would be a wrong site, with no sign of it. So each test changes one thing that must miss the cache.
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { createTransformer } from "../../dist/integrations/bundlers/transform.js";
import { cacheFolder } from "../../dist/integrations/cache.js";
import { root as ownFolder } from "../support/babel.js";
import { node, outputOf } from "../support/process.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";

const scratch = scratchFolder();
let projects = 0;

const TEXT = "let n: number;\no.x = 1;";
const CODE = "let n;\no.x = 1;";

const project = (text = TEXT) =>
  writeFiles(path.join(scratch, String(projects++)), { "node_modules/.keep": "", "a.ts": text });

/** Transforms a.ts, as a bundler hands it over after its types are stripped. */
function build(root, { options, code = CODE, ...more } = {}) {
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const output = createTransformer(options, true).transform({ id: path.join(root, "a.ts"), code, root, warn, ...more });
  return { ...output, warnings, sites: output?.code.match(/\w+\.ts:\d+:\d+/g) };
}

const entriesOf = (root) => readdirSync(cacheFolder(root)).map((name) => path.join(cacheFolder(root), name));

/** Runs `build` in a new process, with the copy of this package in `installed`. Gives the site, and whether Babel loaded. */
function buildApart(root, installed = ownFolder) {
  const script = `import { createRequire } from "node:module";
    import onwrite from "${pathToFileURL(path.join(installed, "dist/integrations/bundlers/rollup.js"))}";
    const { code } = onwrite()[0].transform.handler.call({ getModuleInfo() {} }, ${JSON.stringify(CODE)}, process.cwd() + "/a.ts");
    const loaded = Object.keys(createRequire(import.meta.url).cache);
    console.log(/a\\.ts[:\\d]+/.exec(code)[0], loaded.some((name) => name.includes("@babel/parser")) ? "compiled" : "cached");`;
  return outputOf(node(["--input-type=module", "--eval", script], { cwd: root }));
}

test("two builds at once both succeed, and the next one does not load Babel, unless our own code differs", async () => {
  const root = project();
  for (const output of await Promise.all([buildApart(root), buildApart(root)])) expect(output).toMatch(/^a\.ts:2:1 /);
  expect(entriesOf(root)).toHaveLength(1);
  expect(await buildApart(root)).toBe("a.ts:2:1 cached\n");

  const other = writeFiles(path.join(scratch, "other"), {
    "dist/build-id.txt": "other",
    "package.json": '{ "type": "module" }',
  });
  const bundlers = "dist/integrations/bundlers";
  cpSync(path.join(ownFolder, bundlers), path.join(other, bundlers), { recursive: true });
  expect(await buildApart(root, other)).toBe("a.ts:2:1 compiled\n");
});

test.for([
  ["a type", "let n:\n  number;\no.x = 1;", ["a.ts:3:1"]],
  ["a comment", "let n: number;\n/* a */ o.x = 1;", ["a.ts:2:9"]],
  ["a comment that leaves the write alone", "let n: number;\n// onwrite-ignore\no.x = 1;", undefined],
])("an edit of only %s misses, though the compiler's output is the same", ([, text, sites]) => {
  const root = project();
  expect(build(root).sites).toEqual(["a.ts:2:1"]);
  writeFiles(root, { "a.ts": text });
  expect(build(root).sites).toEqual(sites);
});

test("other options, another way to the runtime, and a build that wants a map all miss", () => {
  const root = project();
  expect(build(root, { needsMap: false }).map.mappings).toBe("");
  expect(build(root).map.mappings).not.toBe("");
  expect(build(root, { options: { properties: ["y"] } }).code).toBeUndefined();
  expect(build(root, { runtime: { sources: { import: "/served" }, isImported: true } }).code).toContain('"/served"');
  expect(build(root, { isCovered: true }).code).not.toContain("_listening");
});

test("a moved project misses", () => {
  const root = project();
  build(root);
  cpSync(root, `${root}-moved`, { recursive: true });
  expect(build(`${root}-moved`).map.sources).toEqual([path.join(`${root}-moved`, "a.ts")]);
});

test.for([
  ["cut short", (entry) => entry.slice(0, 100)],
  ["edited", (entry) => entry.replace("a.ts:2:1", "a.ts:9:9")],
  ["empty", () => ""],
])("an entry that is %s misses", ([, damage]) => {
  const root = project();
  build(root);
  const [file] = entriesOf(root);
  writeFileSync(file, damage(readFileSync(file, "utf8")));
  expect(build(root).sites).toEqual(["a.ts:2:1"]);
});

test("warnings are given again from the cache", () => {
  const imports = 'import { observe } from "babel-plugin-onwrite/runtime";\nobserve(cart, "total", f);\n';
  const root = project(`${imports}cart.item = item; use(item);`);
  const request = { options: { properties: ["item"] }, code: `${imports}put(cart, "item", item); use(item);` };
  const { warnings } = build(root, request);
  expect(warnings).toEqual([
    expect.stringContaining('observes "total"'),
    expect.stringContaining("a.ts:3:1 cannot be seen"),
  ]);
  expect(build(root, request).warnings).toEqual(warnings);
});
