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
const WRITES = [[onwrite, { properties: ["*", "#*"] }]];
const READS = [[onwrite, { reads: true }]];

const STATES = {
  idle: { label: "with nobody listening", plugins: WRITES },
  observed: { label: 'under on("*")', plugins: WRITES, isObserved: true },
  reads: { label: "with reads, outside an effect", plugins: READS },
  tracked: { label: "with reads, inside an effect", plugins: READS, isTracked: true },
};

/** The compiled code, or the compiler's `crash`; nothing if the plugin leaves the text as it is. */
function compileWith(text, sourceType, plugins) {
  try {
    const { code, metadata } = transform(text, sourceType, plugins);
    return metadata.onwriteHasEdits && { code };
  } catch (error) {
    return { crash: error.message };
  }
}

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
    const run = (code, { plugins = [], ...state }) =>
      runTest({
        checkout,
        file,
        metadata,
        code,
        ...state,
        compile: (other, type) => transform(other, type, plugins).code,
      });
    const compiled = new Map([WRITES, READS].map((plugins) => [plugins, compileWith(text, sourceType, plugins)]));
    if (![...compiled.values()].some(Boolean)) break;
    try {
      if ((await run(transform(text, sourceType, []).code, {})).failure) continue;
    } catch {
      // Babel alone cannot compile it.
      continue;
    }
    for (const [state, settings] of Object.entries(STATES)) {
      const { code, crash } = compiled.get(settings.plugins) ?? {};
      if (code || crash)
        results.push({ name, mode, state, ...(crash ? { failure: crash, records: 0 } : await run(code, settings)) });
    }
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
  const filesOf = (runs) => new Set(runs.map(({ name }) => name)).size;
  for (const [state, { label }] of Object.entries(STATES)) {
    const runs = results.filter((result) => result.state === state);
    const broken = runs.filter(({ failure }) => failure).sort((a, b) => a.name.localeCompare(b.name));
    const known = new Set(Object.values(EXPECTED[state] ?? {}).flat());
    for (const { name, mode, failure } of broken.filter((result) => !known.has(result.name))) {
      surprises++;
      console.log(`BROKEN ${label}: ${name} (${mode}): ${failure.slice(0, 150)}`);
    }
    console.log(
      `${label}: ${broken.length} of ${runs.length} runs broken, in ${filesOf(broken)} of ${filesOf(runs)} files`,
    );
  }
  const records = results.reduce((sum, result) => sum + result.records, 0);
  console.log(
    `${tasks.length} files read; ${records} records heard; ${surprises} broken runs that test262-expected.json does not list`,
  );
  return surprises || !records ? 1 : 0;
}

if (isMainThread) process.exitCode = await main(process.argv.slice(2));
else {
  // Tests leave rejected promises behind on purpose.
  process.on("unhandledRejection", () => {});
  await work(check);
}
