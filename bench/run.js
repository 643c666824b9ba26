// npm run bench -- [section …]. A run of all sections also rewrites the figures and the chart in docs/.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import path from "node:path";
import { format } from "prettier";
import { drawChart } from "./chart.js";
import { compare, ROUNDS } from "./compare.js";
import * as derived from "./derived.js";
import * as growth from "./growth.js";
import { LIBRARIES } from "./libraries.js";
import * as realCode from "./real-code.js";
import { compiler, root } from "./tools.js";
import * as writes from "./writes.js";

const NAMES = Object.keys(LIBRARIES);

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
const times = (ratio) => `${ratio.toFixed(2)}×`;
const whole = (value) => Math.round(value).toLocaleString("en-US");

const verdicts = [];
const peerColumns = {};

function judge(measure, target, result, isMet) {
  verdicts.push([measure, target, result, isMet === undefined ? "" : isMet ? "met" : "**missed**"]);
  console.error(verdicts.at(-1).join(" | "));
}

function judgeAgainstPeers(measure, column, { onwrite, ...peers }, limit) {
  peerColumns[column] = { onwrite, ...peers };
  const [name, value] = Object.entries(peers).sort(([, a], [, b]) => a - b)[0];
  judge(
    measure,
    limit < 1 ? `≤ ${limit}× the fastest peer` : "ahead of every peer",
    `${times(onwrite / value)} ${name}`,
    onwrite / value <= limit,
  );
}

function judgePackages(measure, ratios, limit) {
  const result = Object.entries(ratios).map(([name, ratio]) => `${name} ${times(ratio)}`);
  judge(measure, `≤ ${times(limit)} plain`, result.join(", "), Math.max(...Object.values(ratios)) <= limit);
}

async function forPackages(get) {
  const results = {};
  for (const name of Object.keys(realCode.PACKAGES)) results[name] = await get(name);
  return results;
}

const SECTIONS = {
  async writes() {
    for (const [measure, column, kind, listeners, limit, hasOwnFiles = false] of [
      ["An observed write, one listener", "1 listener, ns", "key", 1, 0.5],
      ["The same, with each shape in a file of its own", "own files, ns", "key", 1, 0.5, true],
      ["An observed write, 10 listeners", "10, ns", "key", 10, 1],
      ["An observed write, 1,000 listeners", "1,000, ns", "key", 1000, 1],
      ["`push` on an observed array", "`push`, ns", "array", 1, 1],
      ["A write five levels down, under `deep`", "deep write, ns", "deep", 1, 1],
    ]) {
      judgeAgainstPeers(
        measure,
        column,
        await compare(NAMES, (name) => ["writes", "write", name, kind, listeners, hasOwnFiles]),
        limit,
      );
    }
    const reads = await compare([true, false], (isObserved) => ["writes", "read", isObserved]);
    judge(
      "A read of an observed object",
      "as plain code (within 5%)",
      `${times(reads.true / reads.false)} plain`,
      reads.true / reads.false <= 1.05,
    );
  },

  async libraries() {
    const results = await forPackages((name) =>
      compare(["plain", "idle", "key", "whole"], (state) => ["real-code", "library", name, state], ROUNDS + 2),
    );
    for (const states of Object.values(results))
      assert.equal(new Set(Object.values(states).map(({ result }) => result)).size, 1);
    for (const [measure, state, limit] of [
      ["Real libraries, nobody listening", "idle", 1.05],
      ["… while another object is observed on an unrelated key", "key", 1.1],
      ["… while another object is observed whole", "whole", 1.3],
    ]) {
      judgePackages(
        measure,
        mapValues(results, (states) => states[state].milliseconds / states.plain.milliseconds),
        limit,
      );
    }
  },

  async derived() {
    const ratios = [];
    for (const [work, label] of Object.entries(derived.WORK)) {
      const {
        onwrite,
        Vue,
        MobX,
        "alien-signals": limit,
      } = await compare(Object.keys(derived.LIBRARIES), (name) => ["derived", "time", name, work]);
      ratios.push(onwrite / Math.min(Vue, MobX));
      const result = `${times(onwrite / Vue)} Vue, ${times(onwrite / MobX)} MobX, ${times(onwrite / limit)} alien-signals`;
      judge(`Derived: ${label}`, "ahead of Vue and MobX", result, ratios.at(-1) < 1);
    }
    const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
    judge(
      "Derived: the geometric mean",
      "≤ 0.6× the faster of the two",
      `${times(mean)} the faster of Vue and MobX`,
      mean <= 0.6,
    );
  },

  async reads() {
    const results = await forPackages((name) =>
      compare(["idle", "reads"], (state) => ["real-code", "library", name, state]),
    );
    for (const { idle, reads } of Object.values(results)) assert.equal(reads.result, idle.result);
    const ratios = mapValues(results, ({ idle, reads }) => reads.milliseconds / idle.milliseconds);
    judgePackages("Real libraries with `reads` on and nobody tracking, against off", ratios, 1.25);
    judgePackages("… their size", await forPackages(realCode.readsSizeRatio), 1.2);
    const size = (await realCode.reactiveSize()) / 1000;
    judge("`/reactive`, on top of the runtime", "≤ 3 kB", `${size.toFixed(1)} kB`, size <= 3);
  },

  async trees() {
    const trees = await compare(NAMES, (name) => ["writes", "tree", name]);
    judgeAgainstPeers(
      "`deep` over 100,000 objects: time",
      "tree, ms",
      mapValues(trees, ({ milliseconds }) => milliseconds),
      0.25,
    );
    peerColumns["tree, bytes an object"] = mapValues(trees, ({ bytes }) => bytes);
    judge(
      "`deep` over 100,000 objects: memory",
      "≤ 200 bytes an object",
      `${whole(trees.onwrite.bytes)} bytes`,
      trees.onwrite.bytes <= 200,
    );
    const local = await compare([1000, 1e6], (size) => ["writes", "locality", size]);
    judge(
      "`push` and a leaf write among 1,000,000 objects",
      "as among 1,000 (within 25%)",
      times(local[1e6] / local[1000]),
      local[1e6] / local[1000] <= 1.25,
    );
    const churn = await compare([1e4, 1e5], (count) => ["writes", "churn", count]);
    const churnGrowth = churn[1e5] / churn[1e4];
    judge(
      "Subscribing and unsubscribing 100,000 listeners",
      "linear (under 20× the time of 10,000)",
      `${times(churnGrowth)}, ${whole(churn[1e5])} ms`,
      churnGrowth < 20,
    );
  },

  async growth() {
    for (const [name, measure] of Object.entries(growth.WORK)) {
      const size = growth.SIZES[name];
      const result = await compare([size / 10, size], (each) => ["growth", "time", name, each]);
      const ratio = result[size] / result[size / 10];
      judge(
        measure,
        "linear (under 20× the time of a tenth)",
        `${times(ratio)}, ${whole(result[size])} ms`,
        ratio < 20,
      );
    }
  },

  async compile() {
    const { onwrite, istanbul } = await compare(["onwrite", "istanbul"], (plugin) => [
      "real-code",
      "compileTime",
      plugin,
    ]);
    judge("Compile time", "≤ 0.7× babel-plugin-istanbul", times(onwrite / istanbul), onwrite / istanbul <= 0.7);
    const copies = await compare([1, 10], (count) => ["real-code", "compileCopies", count], 1);
    judge(
      "Compile time of a file ten times as large",
      "linear (under 20×)",
      times(copies[10] / copies[1]),
      copies[10] / copies[1] < 20,
    );
  },

  async size() {
    judgePackages("Size of the libraries, minified and gzipped", await forPackages(realCode.sizeRatio), 1.5);
    const all = (await realCode.runtimeSize("*")) / 1000;
    const withoutCalls = (await realCode.runtimeSize("{ listening, before, emit, toKey, slot }")) / 1000;
    judge(
      "`observe` and what compiled code imports",
      "≤ 4 kB",
      `${all.toFixed(1)} kB; ${withoutCalls.toFixed(1)} kB with no mutating call`,
      all <= 4,
    );
  },

  async numeric() {
    const loop = await compare(["plain", "idle", "key", "ignored"], (state) => ["real-code", "numeric", state]);
    for (const [label, state] of [
      ["nobody listening", "idle"],
      ["another object observed", "key"],
      ["the same after `// onwrite-ignore`", "ignored"],
    ]) {
      judge(
        `A numeric loop over a typed array, ${label}`,
        "none",
        `${times(loop[state] / loop.plain)} plain, ${loop[state].toFixed(1)} ns an item`,
      );
    }
  },
};

const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

const chosen = process.argv.slice(2);
const unknown = chosen.find((name) => !(name in SECTIONS));
if (unknown) {
  console.error(`Unknown section "${unknown}". The sections are ${Object.keys(SECTIONS).join(", ")}.`);
  process.exit(2);
}
const compile = await compiler();
await writes.prepare(compile);
realCode.prepare(compile);
growth.prepare(compile);
derived.prepare(compile);
for (const name of chosen.length ? chosen : Object.keys(SECTIONS)) await SECTIONS[name]();

const peerRows = NAMES.map((name) => [
  name,
  ...Object.values(peerColumns).map((column) => (name in column ? whole(column[name]) : "–")),
]);
const report = [
  `Node ${process.versions.node} on ${process.platform} ${process.arch}, ${availableParallelism()} cores of an ${cpus()[0].model.trim()}.`,
  table(["Measure", "Target", "Result", ""], verdicts),
  ...(Object.keys(peerColumns).length ? [table(["", ...Object.keys(peerColumns)], peerRows)] : []),
].join("\n\n");
console.log(await format(report, { parser: "markdown" }));

if (!chosen.length) {
  const page = path.join(root, "docs/performance.md");
  const text = readFileSync(page, "utf8").replace(
    /(<!-- figures -->).*(<!-- \/figures -->)/s,
    (_, start, end) => `${start}\n\n${report}\n\n${end}`,
  );
  writeFileSync(page, await format(text, { parser: "markdown" }));
  writeFileSync(
    path.join(root, "docs/benchmark.svg"),
    drawChart("One observed write, one listener", peerColumns["1 listener, ns"]),
  );
}
