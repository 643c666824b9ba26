import assert from "node:assert/strict";
import { transformSync } from "@babel/core";
import onwrite from "babel-plugin-onwrite";
import * as internal from "babel-plugin-onwrite/internal";
import { effect } from "babel-plugin-onwrite/reactive";
import { on } from "babel-plugin-onwrite/runtime";
import { minify_sync as minify } from "terser";
import { inEffect } from "../tracked.js";
import { createWorld } from "./world.js";

const PLUGINS = [[onwrite, { properties: ["*", "#*"] }]];
const WITH_READS = [[onwrite, { reads: true }]];
const ES5 = [["@babel/preset-env", { targets: { ie: 11 }, modules: false }]];

const compile = (source, plugins, presets) =>
  transformSync(source, { babelrc: false, configFile: false, sourceType: "script", plugins, presets }).code;

/** What happens to the program besides our plugin. */
export const PIPELINES = {
  alone: (source, plugins) => compile(source, plugins, []),
  es5: (source, plugins) => compile(source, plugins, ES5),
  minified: (source, plugins) => minify(compile(source, plugins, []), { compress: { pure_getters: false } }).code,
};

/** The share of programs that a pipeline may change by itself. With more, too few are checked to mean much. */
export const MAX_SET_ASIDE = { alone: 0, es5: 0.4, minified: 0.1 };

async function run(code, options) {
  const world = createWorld(options);
  const main = new Function("require", `${code}\nreturn main;`)(() => internal);
  const stop = options?.isHeard ? on("*", world.listener) : undefined;
  try {
    await (options?.isTracked ? inEffect(effect, () => main(world.scope)) : main(world.scope));
  } catch (error) {
    world.scope.caught(error);
  }
  stop?.();
  world.finish();
  return world;
}

/** Checks both laws for one program. Gives the number of records compared, or nothing if the pipeline is no fair test. */
export async function checkLaws(source, pipeline) {
  const build = PIPELINES[pipeline];
  const { effects } = await run(source);
  const { account } = await run(source, { isRecorded: true });
  // Where Babel's lowering or the minifier changes the plain program, there is nothing to hold ours to.
  try {
    const baseline = build(source, []);
    assert.deepEqual((await run(baseline)).effects, effects);
    assert.deepEqual((await run(baseline, { isRecorded: true })).account, account);
  } catch {
    return undefined;
  }
  const code = build(source, PLUGINS);
  assert.deepEqual((await run(code)).effects, effects);
  const heard = await run(code, { isHeard: true });
  assert.deepEqual(heard.effects, effects);
  assert.deepEqual(heard.faults, []);
  assert.deepEqual(heard.records, account);

  const withReads = build(source, WITH_READS);
  assert.deepEqual((await run(withReads, { isTracked: true })).effects, effects);
  const heardWithReads = await run(withReads, { isHeard: true });
  assert.deepEqual([heardWithReads.effects, heardWithReads.records], [effects, account]);
  return heard.records.length;
}
