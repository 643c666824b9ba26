// Real libraries, compiled through `include`. Each scenario has to show the same pages with us as without.
import { createRequire } from "node:module";
import path from "node:path";
import onwrite from "babel-plugin-onwrite/esbuild";
import { build } from "esbuild";
import { JSDOM } from "jsdom";
import { expect, test } from "vitest";
import { root } from "../support/babel.js";

const { window } = new JSDOM("", { pretendToBeVisual: true });
const { document, HTMLElement, Event } = window;
Object.assign(globalThis, { window, document, HTMLElement, Event, IS_REACT_ACT_ENVIRONMENT: true });
globalThis.navigator ??= window.navigator;

const LIBRARIES = ["react-hook-form", "@tanstack/react-query", "@tanstack/query-core", "swr"];

async function load(plugins) {
  const { outputFiles } = await build({
    entryPoints: ["test/react/libraries/scenarios.jsx"],
    absWorkingDir: root,
    bundle: true,
    write: false,
    format: "cjs",
    jsx: "automatic",
    external: ["react", "react-dom"],
    plugins,
  });
  const module = { exports: {} };
  new Function("module", "require", outputFiles[0].text)(module, createRequire(import.meta.url));
  return { code: outputFiles[0].text, scenarios: module.exports };
}

const include = ["test/react/libraries", ...LIBRARIES.map((name) => path.posix.join("node_modules", name))];
const [plain, compiled] = [await load([]), await load([onwrite({ components: true, include })])];

test.each(LIBRARIES.filter((name) => name !== "@tanstack/react-query"))("%s is compiled", (name) => {
  expect(compiled.code).toMatch(new RegExp(`"[^"\\s]*node_modules/${name}/[^"\\s]*:\\d+:\\d+"`));
});

test.each([
  ["form", /sent Lima,a,b/],
  ["query", /page 2: 2,3,9/],
  ["swr", /Ada\|Ada/],
])("%s", async (name, last) => {
  const [expected, actual] = [await plain.scenarios[name](), await compiled.scenarios[name]()];
  expect(expected.pages.at(-1)).toMatch(last);
  expect(actual.pages).toEqual(expected.pages);
  // The libraries keep mutable state, which their renders read and their effects write.
  expect(actual.renders).toBeLessThanOrEqual(expected.renders * 4);
});
