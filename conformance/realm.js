// A fresh realm with its own copy of the runtime, for running a compiled script.
import vm from "node:vm";
import { buildSync } from "esbuild";

const [{ text }] = buildSync({
  stdin: {
    contents:
      'export * from "babel-plugin-onwrite/internal"; export { on, observe } from "babel-plugin-onwrite/runtime";' +
      'export { effect } from "babel-plugin-onwrite/reactive";',
    resolveDir: import.meta.dirname,
  },
  bundle: true,
  format: "iife",
  globalName: "runtime",
  write: false,
}).outputFiles;

const loader = new vm.Script(`(function (queueMicrotask, globalThis) { "use strict"; ${text}; return runtime; })`);

/** Loads the runtime into a context, with what it takes from Node, and makes `require` give it. */
export function loadRuntime(context) {
  const runtime = loader.runInContext(context)(queueMicrotask, { process });
  Object.defineProperty(vm.runInContext("globalThis", context), "require", {
    value: () => runtime,
    configurable: true,
  });
  return runtime;
}
