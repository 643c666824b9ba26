import { createRequire } from "node:module";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { formatUnderTsx } from "../../../dist/integrations/node/typescript/choose-compiler.js";
import { syntaxSummary } from "../../../dist/integrations/node/typescript/syntax-summary.js";
import { tsxFor } from "../../../dist/integrations/node/typescript/tsx.js";
import { scratchFolder, writeFiles } from "../../support/scratch.js";

const root = writeFiles(scratchFolder(), { "node_modules/.keep": "" });
let projects = 0;

/** Writes a new package, and returns the path of its first file. */
function entryOf(files) {
  const folder = writeFiles(path.join(root, `${projects++}`), {
    "package.json": "{}",
    "tsconfig.json": "{}",
    ...files,
  });
  return path.join(folder, Object.keys(files)[0]);
}

const typed = (type) => ({ "package.json": JSON.stringify({ type }) });

test.for([
  ["enum A {}", { nodeMode: "transform" }],
  ["declare enum A {} namespace B { export type C = 1 }", { nodeMode: "strip" }],
  ["@a class B {} enum C {}", { nodeMode: "unsupported", hasDecorators: true }],
  ["async () => await 1; import.meta.url;", { needsModule: false, hasModuleSyntax: true }],
  ["import.meta.resolve('a');", { needsModule: true }],
  ["import type { A } from 'a'; __dirname;", { imports: [], hasModuleSyntax: false, usesCommonJs: true }],
  ["import { A, b, c } from 'a'; let d: A = c;", { imports: [{ typeNames: ["A"], unusedNames: ["b"] }] }],
  [
    "export const [a] = []; export type B = 1; export default 1; export * from 'c';",
    { exports: ["a", "default", "*"] },
  ],
])("the summary of %s", ([code, expected]) => {
  expect(syntaxSummary(entryOf({ "app.ts": code }), root)).toMatchObject(expected);
});

describe("a Node that strips types", () => {
  /** The answer of a new copy of the module, since each copy remembers its first no. */
  async function askAbout(...entries) {
    const { features } = process;
    const descriptor = Object.getOwnPropertyDescriptor(features, "typescript");
    Object.defineProperty(features, "typescript", { value: "strip", configurable: true });
    onTestFinished(() => {
      if (descriptor) Object.defineProperty(features, "typescript", descriptor);
      else delete features.typescript;
    });
    const url = new URL(`../../../dist/integrations/node/typescript/choose-compiler.js?${projects}`, import.meta.url);
    const { canNodeStripTypes } = await import(url.href);
    return entries.map((entry) => canNodeStripTypes(entry, root));
  }

  test.for([
    ["annotations", true, { "app.ts": "import './b.ts';", "b.ts": "let a: number;" }],
    ["a broken file that it may never load", true, { "app.ts": "() => import('./b.ts');", "b.ts": "let (" }],
    ["an enum in an import cycle", false, { "app.ts": "import './b.ts';", "b.ts": "import './app.ts'; enum A {}" }],
    ["a type imported as a value", false, { "app.ts": "import { A } from './b.ts';", "b.ts": "export type A = 1;" }],
    ["a package's type imported as a value", false, { "app.ts": "import { A } from 'a'; let b: A;" }],
    ["import in a CommonJS package", false, { "app.ts": "import 'node:fs';", ...typed("commonjs") }],
    ["import beside __dirname", false, { "app.ts": "import 'node:fs'; __dirname;" }],
    ["a .tsx file", false, { "app.tsx": "" }],
  ])("runs a program with %s: %s", async ([, canRun, files]) => {
    expect(await askAbout(entryOf(files))).toEqual([canRun]);
  });

  test("gets no more files once tsx has one", async () => {
    const entries = ["", "enum A {}", ""].map((code) => entryOf({ "app.ts": code }));
    expect(await askAbout(...entries)).toEqual([true, false, false]);
  });
});

describe("tsx", () => {
  test.for([
    ["import syntax alone", "commonjs", { "app.ts": "export {};" }],
    ["a module package", "module", { "app.ts": "", ...typed("module") }],
    ["a .cts file in a module package", "commonjs", { "app.cts": "export {};", ...typed("module") }],
    ["an import with a top-level await", "module", { "app.ts": "import './b';", "b.ts": "await 1; export {};" }],
  ])("compiles %s to %s", ([, format, files]) => {
    expect(formatUnderTsx(entryOf(files), root, false)).toBe(format);
  });

  test("compiles for an importing ES module what does not need CommonJS", () => {
    const formatOf = (code) => formatUnderTsx(entryOf({ "app.ts": code }), root, true);
    expect([formatOf("export {};"), formatOf("export const a = __dirname;")]).toEqual(["module", "commonjs"]);
  });

  test("compiles the text that it is given, resolves by tsconfig.json, and leaves no hook behind", () => {
    const { extensions } = createRequire(import.meta.url);
    const before = { ...extensions };
    const entry = entryOf({
      "app.ts": "onDisk();",
      "lib/a.ts": "",
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
    });
    const tsx = tsxFor(entry);
    expect(tsx.toCommonJs("given(1 as number);", entry)).toContain("given(1)");
    expect(tsx.resolve("@/a", entry)).toBe(path.join(entry, "../lib/a.ts"));
    expect([tsx.resolve("@/missing", entry), tsx.resolve("node:fs", entry)]).toEqual([undefined, undefined]);
    expect([{ ...extensions }, extensions[".ts"]]).toEqual([before, before[".ts"]]);
  });

  test("knows of emitDecoratorMetadata in a config that is extended", () => {
    const base = { "app.ts": "", "base.json": '{ "compilerOptions": { "emitDecoratorMetadata": true } }' };
    expect(tsxFor(entryOf(base)).wantsDecoratorMetadata()).toBe(false);
    expect(tsxFor(entryOf({ ...base, "tsconfig.json": '{ "extends": "./base" }' })).wantsDecoratorMetadata()).toBe(
      true,
    );
  });
});
