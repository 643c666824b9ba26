// npm run conformance -- <test262 checkout> [part of a path …]
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { isMainThread } from "node:worker_threads";
import { transformSync } from "@babel/core";
import onwrite from "babel-plugin-onwrite";
import { parse as parseYaml } from "yaml";
import { inWorkers, work } from "./pool.js";
import { runTest } from "./test262-host.js";

const FOLDERS = [
  "language",
  ...["Array", "Date", "Map", "Object", "Proxy", "Reflect", "Set"].map((name) => `built-ins/${name}`),
];
const EXPECTED = JSON.parse(readFileSync(new URL("./test262-expected.json", import.meta.url), "utf8"));

const transform = (code, sourceType, plugins) =>
  transformSync(code, { babelrc: false, configFile: false, sourceType, plugins, compact: false });
const PLUGINS = [[onwrite, { properties: ["*", "#*"] }]];

async function check({ checkout, name }) {
  const file = path.join(checkout, "test", name);
  const source = readFileSync(file, "utf8");
  const metadata = parseYaml(/\/\*---(.*?)---\*\//s.exec(source)[1].replace(/\r\n?/g, "\n"));
  const flags = metadata.flags ?? [];
  if (metadata.negative?.phase === "parse") return [];
  const sourceType = flags.includes("module") ? "module" : "script";
  const modes = flags.includes("onlyStrict")
    ? ["strict"]
    : ["module", "noStrict", "raw"].some((flag) => flags.includes(flag))
      ? ["as written"]
      : ["as written", "strict"];

  const results = [];
  for (const mode of modes) {
    const text = mode === "strict" ? `"use strict";\n${source}` : source;
    const run = (code, plugins, isObserved) =>
      runTest({
        checkout,
        file,
        metadata,
        code,
        isObserved,
        compile: (other, type) => transform(other, type, plugins).code,
      });
    let compiled, crash;
    try {
      compiled = transform(text, sourceType, PLUGINS);
      if (!compiled.metadata.onwrite.sites.length) break;
    } catch (error) {
      crash = error.message;
    }
    try {
      if ((await run(transform(text, sourceType, []).code, [], false)).failure) continue;
    } catch {
      // Babel alone cannot compile it.
      continue;
    }
    const [idle, observed] = crash
      ? [{ failure: crash }, { failure: crash, records: 0 }]
      : [await run(compiled.code, PLUGINS, false), await run(compiled.code, PLUGINS, true)];
    results.push({ name, mode, idle: idle.failure, observed: observed.failure, records: observed.records });
  }
  return results;
}

async function main([checkout, ...filters]) {
  if (!checkout || !existsSync(path.join(checkout, "harness"))) {
    console.error("Usage: npm run conformance -- <checkout of tc39/test262> [part of a path …]");
    return 2;
  }
  const tasks = FOLDERS.flatMap((folder) =>
    readdirSync(path.join(checkout, "test", folder), { recursive: true }).map((name) => `${folder}/${name}`),
  )
    .filter(
      (name) => /(?<!_FIXTURE)\.js$/.test(name) && (!filters.length || filters.some((part) => name.includes(part))),
    )
    .map((name) => ({ checkout: path.resolve(checkout), name }));
  const results = [];
  await inWorkers(import.meta.url, tasks, (each) => results.push(...each));

  let surprises = 0;
  for (const [state, label] of [
    ["idle", "with nobody listening"],
    ["observed", 'under on("*")'],
  ]) {
    const broken = results.filter((result) => result[state]).sort((a, b) => a.name.localeCompare(b.name));
    const known = new Set(Object.values(EXPECTED[state]).flat());
    for (const { name, mode, [state]: failure } of broken.filter((result) => !known.has(result.name))) {
      surprises++;
      console.log(`BROKEN ${label}: ${name} (${mode}): ${failure.slice(0, 150)}`);
    }
    console.log(`${label}: ${broken.length} runs broken, in ${new Set(broken.map(({ name }) => name)).size} files`);
  }
  const records = results.reduce((sum, result) => sum + result.records, 0);
  console.log(
    `${tasks.length} files read; ${new Set(results.map(({ name }) => name)).size} pass after Babel alone and are changed by the plugin`,
  );
  console.log(
    `${results.length} runs in each state; ${records} records heard; ${surprises} broken runs that test262-expected.json does not list`,
  );
  return surprises || !records ? 1 : 0;
}

if (isMainThread) process.exitCode = await main(process.argv.slice(2));
else {
  // Tests leave rejected promises behind on purpose.
  process.on("unhandledRejection", () => {});
  await work(check);
}
