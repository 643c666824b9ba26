import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { isBabel8, root } from "../support/babel.js";
import { node, outputOf } from "../support/process.js";
import { createProject, installed } from "../support/project.js";
import { REACTIVE, RECORDS, SAMPLE } from "../support/sample.js";

const CONFIG = '{ "plugins": ["onwrite"] }';
const PRESETS = ["@babel/preset-typescript", ["@babel/preset-react", { runtime: "classic" }]];
const babelCli = (cwd, ...args) => outputOf(node([installed("@babel/cli/bin/babel.js"), ...args], { cwd }));

test.concurrent.for(["module", "commonjs"])(
  "@babel/cli compiles the README's example as %s",
  async (type, { expect }) => {
    const readme = readFileSync(path.join(root, "README.md"), "utf8").replaceAll("cart.mjs", "cart.js");
    const example = /```js\n(import .*?)```/s.exec(readme)[1];
    const cwd = createProject({
      "package.json": JSON.stringify({ type }),
      "babel.config.json": CONFIG,
      "cart.js": type === "module" ? example : example.replace(/import (.*) from (".*");/, "const $1 = require($2);"),
    });
    await babelCli(cwd, "cart.js", "--out-dir", "out");
    const promised = [...example.matchAll(/\/\/ (.* at cart\.js.*)/g)].map(([, line]) => `${line}\n`).join("");
    expect(promised).not.toBe("");
    expect(await node(["out/cart.js"], { cwd })).toMatchObject({ stdout: promised, stderr: "" });
  },
);

test("babel-loader builds the sample", async () => {
  const cwd = createProject({
    ...SAMPLE,
    "babel.config.json": JSON.stringify({ plugins: ["onwrite"], presets: PRESETS }),
    "build.js": `import webpack from "webpack";
      webpack({
        mode: "production", entry: "./src/main.js", output: { filename: "main.cjs" }, target: "node",
        module: { rules: [{ test: /\\.c?[jt]sx?$/, exclude: /node_modules/, loader: "babel-loader" }] },
      }, (error, stats) => { if (error || stats.hasErrors()) throw error ?? stats.toString("errors-only"); });`,
  });
  await outputOf(node(["build.js"], { cwd }));
  expect(JSON.parse(await outputOf(node(["dist/main.cjs"], { cwd })))).toEqual(RECORDS);
});

// babel-jest brings a Babel 7 of its own.
test.skipIf(isBabel8)("Jest runs the sample with no Jest config", async () => {
  const cwd = createProject({
    ...SAMPLE,
    "package.json": "{}",
    "babel.config.json": JSON.stringify({
      plugins: ["onwrite"],
      presets: [["@babel/preset-env", { targets: { node: "current" } }], ...PRESETS],
    }),
    "sample.test.js": `jest.mock("dependency", () => { const mock = {}; mock.touch = () => {}; return mock; });
      test("records", () => {
        const seen = {};
        jest.spyOn(console, "log").mockImplementation((text) => (seen.records = JSON.parse(text)));
        require("./src/main.js");
        // Jest's default config gives no .cjs file to Babel.
        expect(seen.records).toEqual(${JSON.stringify(RECORDS.filter((record) => !record.includes(".cjs")))});
        expect(typeof require("babel-plugin-onwrite/react").useObserved).toBe("function");
      });`,
  });
  const { code, stderr } = await node([installed("jest/bin/jest.js"), "--no-cache"], { cwd });
  expect([code, stderr]).toEqual([0, expect.stringContaining("1 passed")]);
});

test.skipIf(isBabel8)("Jest runs computed values", async () => {
  const cwd = createProject({
    ...REACTIVE,
    "package.json": "{}",
    "babel.config.json": JSON.stringify({ plugins: [["onwrite", { reads: true }]], presets: ["@babel/preset-env"] }),
    "a.test.js": `jest.mock("fs", () => ({})).mock("os", () => ({}));
      test("totals", () => {
        const log = jest.spyOn(console, "log").mockImplementation();
        require("./src/main.js");
        expect(log).toHaveBeenCalledWith(3, 6);
      });`,
  });
  const { code, stderr } = await node([installed("jest/bin/jest.js"), "--no-cache"], { cwd });
  expect([code, stderr]).toEqual([0, expect.stringContaining("1 passed")]);
});

test.for([false, true])(
  "compiled CommonJS keeps the exports that Node finds by their text (reads: %s)",
  async (reads) => {
    const cwd = createProject({
      "babel.config.json": JSON.stringify({ plugins: [["onwrite", { reads }]] }),
      "src/inner.cjs": "const a = 1;\nmodule.exports = { a };\n[].push(0);",
      "src/outer.cjs": `var _inner = require("./inner.cjs");
      Object.keys(_inner).forEach(function (key) {
        if (key === "default" || key === "__esModule") return;
        exports[key] = _inner[key];
      });
      exports.b = Number("2");
      module.exports.c = Number("3");
      Object.defineProperty(exports, "d", { value: 4 });`,
      "main.js": 'import { a, b, c, d } from "./out/outer.cjs";\nconsole.log(a, b, c, d);',
    });
    await babelCli(cwd, "src", "--out-dir", "out", "--keep-file-extension");
    expect(await outputOf(node(["main.js"], { cwd }))).toBe("1 2 3 4\n");
  },
);
