import Refresh from "react-refresh/runtime";
import { compile, react } from "test-setup";
import { expect, test } from "vitest";

delete globalThis.__REACT_DEVTOOLS_GLOBAL_HOOK__;
Refresh.injectIntoGlobalHook(globalThis);

const MODULES = {
  react: () => require("react"),
  "react/jsx-runtime": () => require("react/jsx-runtime"),
  "babel-plugin-onwrite/internal": () => require("babel-plugin-onwrite/internal"),
  "babel-plugin-onwrite/internal/react": () => require("babel-plugin-onwrite/internal/react"),
  "react-compiler-runtime": () => require("react-compiler-runtime"),
  "react/compiler-runtime": () => ({ c: require("react").__COMPILER_RUNTIME.c }),
};

/** Runs a module's text, as a dev server would after an edit. */
export function load(code, more = {}) {
  const exports = {};
  const plugins = [["react-refresh/babel", { skipEnvCheck: true }], "@babel/plugin-transform-modules-commonjs"];
  const run = new Function("exports", "require", "$RefreshReg$", "$RefreshSig$", compile(code, { plugins, ...more }));
  run(exports, (name) => MODULES[name](), Refresh.register, Refresh.createSignatureFunctionForTransform);
  return exports;
}

test("Fast Refresh keeps the state, and the edited component follows what it now reads", () => {
  const { mount } = require("./mount.js");
  const version = (hooks, key) => `import { memo, useState } from "react";
    const first = "${key}";
    export const App = memo(({ cart }) => {
      const [state] = useState(first); ${hooks}
      return <p>{state} {cart.${key}}</p>;
    });`;
  const { App, rename, retotal } = load(`${version("", "name")}
    export const rename = (cart) => (cart.name += "!"), retotal = (cart) => cart.total++;`);
  const cart = { name: "tea", total: 1 };
  const view = mount(MODULES.react().createElement(App, { cart }));
  const edit = (...args) => view.after(() => (load(version(...args)), Refresh.performReactRefresh()));
  expect(MODULES.react().version).toMatch(new RegExp(`^${react}`));
  expect(view.after(() => rename(cart))).toBe("name tea!");
  expect(edit("", "total")).toBe("name 1");
  expect(view.after(() => retotal(cart))).toBe("name 2");
  expect([edit("useState(0);", "name"), view.after(() => rename(cart))]).toEqual(["name tea!", "name tea!!"]);
});
