// Runs one test262 test as INTERPRETING.md describes.
import { readFileSync } from "node:fs";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import vm from "node:vm";
import { loadRuntime } from "./realm.js";
import { inEffect } from "./tracked.js";

const LIMIT = { timeout: 20_000 };
const harnessScripts = new Map();

function createRealm(print) {
  const context = vm.createContext();
  const global = vm.runInContext("globalThis", context);
  const $262 = {
    global,
    createRealm: () => createRealm(print).$262,
    evalScript: (code) => vm.runInContext(code, context),
    detachArrayBuffer: (buffer) => void structuredClone(buffer, { transfer: [buffer] }),
  };
  for (const [name, value] of Object.entries({ $262, print }))
    Object.defineProperty(global, name, { value, writable: true, configurable: true });
  return { context, $262 };
}

/** Loads modules for one test. */
function moduleLoader(context, runtime, compile, enter) {
  const modules = new Map();
  const linkings = new Map();
  const evaluations = new Map();
  const names = Object.keys(runtime);
  const internal = new vm.SyntheticModule(
    names,
    () => names.forEach((name) => internal.setExport(name, runtime[name])),
    { context },
  );
  const resolve = (specifier, parent) =>
    specifier.startsWith("babel-plugin-onwrite") ? internal : load(path.resolve(path.dirname(parent), specifier));
  function load(file, code) {
    if (!modules.has(file)) {
      const options = {
        context,
        identifier: file,
        importModuleDynamically: (specifier) => evaluate(resolve(specifier, file)),
      };
      modules.set(file, new vm.SourceTextModule(code ?? compile(readFileSync(file, "utf8"), "module"), options));
    }
    return modules.get(file);
  }
  async function evaluate(module) {
    if (module.status === "unlinked")
      linkings.set(
        module,
        module.link((specifier, parent) => resolve(specifier, parent.identifier)),
      );
    await linkings.get(module);
    // V8 aborts if it is asked to evaluate a module that is under way.
    if (module.status === "linked")
      evaluations.set(
        module,
        enter(() => module.evaluate(LIMIT)),
      );
    await evaluations.get(module);
    if (module.status === "errored") throw module.error;
    return module;
  }
  return { load, evaluate, resolve };
}

/** Gives `{ failure, records }`. With `isObserved`, `on("*")` listens. With `isTracked`, it runs inside an effect. */
export async function runTest({ checkout, file, metadata, code, compile, isObserved, isTracked }) {
  const { flags = [], includes = [], negative } = metadata;
  let printed;
  let records = 0;
  const { context } = createRealm((message) => (printed ??= String(message)));
  const runtime = loadRuntime(context);
  const harness = flags.includes("raw")
    ? []
    : ["assert.js", "sta.js", ...(flags.includes("async") ? ["doneprintHandle.js"] : []), ...includes];
  const enter = (run) => (isTracked ? inEffect(runtime.effect, run, true) : run());
  const modules = moduleLoader(context, runtime, compile, enter);
  let failure;
  try {
    for (const name of harness) {
      if (!harnessScripts.has(name))
        harnessScripts.set(name, new vm.Script(readFileSync(path.join(checkout, "harness", name), "utf8")));
      harnessScripts.get(name).runInContext(context);
    }
    if (isObserved) runtime.on("*", () => records++);
    if (flags.includes("module")) {
      const stuck = nextTurn()
        .then(() => nextTurn())
        .then(() => Promise.reject(new Error("the module never finished")));
      stuck.catch(() => {});
      await Promise.race([modules.evaluate(modules.load(file, code)), stuck]);
    } else {
      const importModuleDynamically = (specifier) => modules.evaluate(modules.resolve(specifier, file));
      const script = new vm.Script(code, code.includes("import(") ? { importModuleDynamically } : {});
      enter(() => script.runInContext(context, LIMIT));
    }
    for (let turn = 0; flags.includes("async") && !printed && turn < 20; turn++) await nextTurn();
    if (negative) failure = `expected a ${negative.type}`;
    else if (flags.includes("async") && printed !== "Test262:AsyncTestComplete") failure = printed ?? "never finished";
  } catch (error) {
    if (!negative || error?.constructor?.name !== negative.type)
      failure = `${error?.constructor?.name}: ${error?.message}`;
  }
  return { failure, records };
}
