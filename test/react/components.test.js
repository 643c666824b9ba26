// The files in components/ hold the tests. Each runs with React 18 and 19, with React Compiler and without.
import "babel-plugin-onwrite/internal";
import * as reactive from "babel-plugin-onwrite/reactive";
import * as fastCheck from "fast-check";
import { JSDOM } from "jsdom";
import lodash from "lodash";
import { afterEach, beforeEach, describe, expect, vi } from "vitest";
import { shared } from "../../dist/runtime/state/shared.js";
import { runs, sample } from "../support/long.js";
import { compileComponents, loadComponents, SETUPS } from "../support/react.js";
import * as support from "../support/runtime.js";

// esbuild does not run in Vitest's own jsdom environment.
const { window } = new JSDOM();
Object.assign(globalThis, { window, document: window.document, IS_REACT_ACT_ENVIRONMENT: true });
globalThis.navigator ??= window.navigator;

// React reports most faults on the console.
beforeEach(() => void vi.spyOn(console, "error").mockImplementation(() => {}));
afterEach(() => {
  const { calls } = console.error.mock;
  vi.restoreAllMocks();
  expect(calls.map(([message]) => String(message).slice(0, 200))).toEqual([]);
});

// Each bundle has its own copy of our runtime. They all use the graph of this one.
reactive.computed(() => {});

describe.each(sample(SETUPS, 3))("React $react, compiler: $hasCompiler", async (setup) => {
  const compile = (code, more) => compileComponents(code, { ...setup, ...more }, "app.jsx");
  await loadComponents("components/index.js", setup, {
    "fast-check": fastCheck.default,
    lodash,
    "test-setup": { ...setup, ...support, shared, compile, runs },
  });
});
