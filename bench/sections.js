// What the benchmark measures. Each section reports rows through `show`, and gives peers' figures to `showPeers`.
import assert from "node:assert/strict";
import * as build from "./build.js";
import * as command from "./command.js";
import { compare, ROUNDS } from "./compare.js";
import * as components from "./components.js";
import * as costs from "./costs.js";
import * as derived from "./derived.js";
import * as growth from "./growth.js";
import * as history from "./history.js";
import { LIBRARIES } from "./libraries.js";
import { MODELS } from "./models.js";
import * as realCode from "./real-code.js";
import * as sizes from "./sizes.js";

const NAMES = Object.keys(LIBRARIES);

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
export const times = (ratio) => `${ratio.toFixed(2)}×`;
export const whole = (value) => Math.round(value).toLocaleString("en-US");
const geometricMean = (ratios) => ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
const kilobytes = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;

async function forPackages(get) {
  const results = {};
  for (const name of Object.keys(realCode.PACKAGES)) results[name] = await get(name);
  return results;
}

const byPackage = (ratios) =>
  Object.entries(ratios)
    .map(([name, ratio]) => `${name} ${times(ratio)}`)
    .join(", ");

export const SECTIONS = {
  async writes({ show, showPeers }) {
    for (const [measure, column, ...call] of [
      ["An observed write, one listener", "1 listener, ns", "write", "key", 1, false],
      ["An observed write, with each shape in a file of its own", "own files, ns", "write", "key", 1, true],
      ["An observed write among 1,536 objects, over 24 shapes and 24 keys", "1,536 objects, ns", "spread"],
      ["An observed write, 10 listeners", "10, ns", "write", "key", 10, false],
      ["An observed write, 1,000 listeners", "1,000, ns", "write", "key", 1000, false],
      ["`push` on an observed array", "`push`, ns", "write", "array", 1, false],
      ["A write five levels down, under `deep`", "deep write, ns", "write", "deep", 1, false],
    ]) {
      showPeers(measure, column, await compare(NAMES, (name) => ["writes", call[0], name, ...call.slice(1)]));
    }
    const reads = await compare([true, false], (isObserved) => ["writes", "read", isObserved]);
    show("A read of an observed object", `${times(reads.true / reads.false)} plain`);
    const { ours } = await compare(["ours"], () => ["writes", "subscriptionSize"], 1);
    show(
      "Memory for an object's first subscription",
      `${whole(ours.idle)} bytes; ${whole(ours.written)} once it has heard a write`,
    );
  },

  async libraries({ show }) {
    const states = ["plain", "idle", "key", "whole", "reads", "plain.cjs", "compiled.cjs"];
    const results = await forPackages((name) =>
      compare(states, (state) => ["real-code", "library", name, state], ROUNDS + 1),
    );
    for (const each of Object.values(results))
      assert.equal(new Set(Object.values(each).map(({ result }) => result)).size, 1);
    for (const [measure, state, base] of [
      ["Real libraries, nobody listening, against plain", "idle", "plain"],
      ["Real libraries as CommonJS, nobody listening, against plain", "compiled.cjs", "plain.cjs"],
      ["Real libraries while an unrelated key is observed, against nobody listening", "key", "idle"],
      ["Real libraries while another object is observed whole, against plain", "whole", "plain"],
      ["Real libraries with `reads` on and `/reactive` not in use, against `reads` off", "reads", "idle"],
    ]) {
      show(measure, byPackage(mapValues(results, (each) => each[state].milliseconds / each[base].milliseconds)));
    }
  },

  async derived({ show }) {
    const ratios = [];
    for (const [work, label] of Object.entries(derived.WORK)) {
      const results = await compare(Object.keys(derived.LIBRARIES), (name) => ["derived", "time", name, work]);
      const { onwrite, ...peers } = results;
      ratios.push(onwrite / Math.min(peers.Vue, peers.MobX));
      show(
        `Derived: ${label}`,
        Object.entries(peers)
          .map(([name, time]) => `${times(onwrite / time)} ${name}`)
          .join(", "),
      );
    }
    show("Derived: the geometric mean", `${times(geometricMean(ratios))} the faster of Vue and MobX`);
    const bytes = await compare(["onwrite", "Vue"], (name) => ["derived", "keySize", name], 1);
    show("Memory for one tracked key", `${whole(bytes.onwrite)} bytes; Vue ${whole(bytes.Vue)}`);
  },

  async components({ show }) {
    const ratios = [];
    for (const [work, { onwrite, "no library": limit, ...peers }] of Object.entries(await components.times())) {
      ratios.push(onwrite / Math.min(...Object.values(peers)));
      const against = Object.entries(peers).map(([name, time]) => `${times(onwrite / time)} ${name}`);
      against.push(`${times(onwrite / limit)} React with no library`);
      show(`Components: ${components.WORK[work]}`, `${onwrite.toFixed(2)} ms; ${against.join(", ")}`);
    }
    show("Components: the geometric mean", `${times(geometricMean(ratios))} the faster of mobx-react-lite and valtio`);
    const [ours, mobx] = ["onwrite", "MobX"].map((name) => kilobytes(components.size(name)));
    show("A React app with `components`: all of ours, gzipped", `${ours}; MobX with mobx-react-lite ${mobx}`);
  },

  async trees({ show, showPeers }) {
    const trees = await compare(NAMES, (name) => ["writes", "tree", name]);
    showPeers(
      "`deep` over 100,000 objects: time",
      "tree, ms",
      mapValues(trees, ({ milliseconds }) => milliseconds),
    );
    showPeers(
      "… and memory",
      "tree, bytes an object",
      mapValues(trees, ({ bytes }) => bytes),
    );
    const local = await compare([1000, 1e6], (size) => ["writes", "locality", size]);
    show("`push` and a leaf write among 1,000,000 objects", `${times(local[1e6] / local[1000])} as among 1,000`);
  },

  async growth({ show }) {
    const showGrowth = async (measure, size, call) => {
      const result = await compare([size / 10, size], (each) => [...call, each]);
      show(
        measure,
        `${whole(result[size])} ms; ${times(result[size] / result[size / 10])} the time of a tenth as many`,
      );
    };
    await showGrowth("Subscribing and unsubscribing 100,000 listeners", 1e5, ["writes", "churn"]);
    for (const [name, measure] of Object.entries(growth.WORK))
      await showGrowth(measure, growth.SIZES[name], ["growth", "time", name]);
  },

  async costs({ show }) {
    for (const [name, { size, label, baseline }] of Object.entries(costs.WORK)) {
      const calls = { full: [size, false], tenth: [size / 10, false], base: [size, true] };
      const { full, tenth, base } = await compare(Object.keys(calls), (kind) => [
        "costs",
        "time",
        name,
        ...calls[kind],
      ]);
      show(
        label,
        `${full.toPrecision(2) * 1} ms; ${times(full / base)} ${baseline}; ${times(full / tenth)} the time at a tenth of the size`,
      );
    }
  },

  async history({ show }) {
    for (const [edit, { label }] of Object.entries(history.EDITS)) {
      const { onwrite, small, ...peers } = await compare([...Object.keys(history.LIBRARIES), "small"], (name) =>
        name === "small" ? ["history", "time", "onwrite", edit, 1000] : ["history", "time", name, edit, 100_000],
      );
      const ratios = Object.entries(peers).map(([name, time]) => `${times(onwrite / time)} ${name}`);
      show(
        `Edit, undo and redo of ${label}, among 100,000 objects`,
        `${onwrite.toFixed(1)} µs; ${ratios.join(", ")}; ${times(onwrite / small)} as among 1,000`,
      );
    }
  },

  async models({ show }) {
    const writes = await compare(["history", "deep"], (use) => ["history", "repeatedWrite", use]);
    show(
      "A repeated write under a history",
      `${whole(writes.history)} ns; ${times(writes.history / writes.deep)} one under \`deep\``,
    );
    await history.prepareModels();
    const results = {};
    for (const name of Object.keys(MODELS)) {
      results[name] = await compare(["plain", "history", "computed"], (use) => ["history", "model", name, use]);
      assert.equal(new Set(Object.values(results[name]).map(({ painted }) => painted)).size, 1);
    }
    for (const [measure, use] of [
      ["Real models, edited and repainted under a history, against plain", "history"],
      ["Real models, edited and repainted by a computed value, against plain", "computed"],
    ]) {
      show(measure, byPackage(mapValues(results, (each) => each[use].milliseconds / each.plain.milliseconds)));
    }
  },

  async compile({ show }) {
    const { onwrite, istanbul } = await compare(["onwrite", "istanbul"], (plugin) => [
      "real-code",
      "compileTime",
      plugin,
    ]);
    show("Compile time", `${times(onwrite / istanbul)} babel-plugin-istanbul`);
    const copies = await compare([1, 10], (count) => ["real-code", "compileCopies", count], 1);
    show("… of a file ten times as large", times(copies[10] / copies[1]));
  },

  build({ show }) {
    build.prepare();
    const { plain, babel, first, second } = build.times();
    show(
      "A first Vite build of RxJS's sources",
      `${first.toFixed(1)} s of CPU; ${times(first / babel)} one with a Babel pass that does nothing`,
    );
    show("A second Vite build", `${second.toFixed(2)} s of CPU; ${times(second / plain)} one without onwrite`);
  },

  command({ show }) {
    command.prepare();
    show("`onwrite run --summary`: a million writes against one", times(command.flood()));
    const [own, shared] = command.anotherName();
    show(
      "Watching another name against a warm run, with three libraries included",
      `${times(own)}; ${times(shared)} if one of them has that name too`,
    );
    const why = command.why();
    show("A first `onwrite why` on an Express app", `${why.seconds.toFixed(1)} s of CPU`);
    show("Another question for `why`, against a warm run of it", times(why.ratio));
    const { seconds, megabytes } = command.firstRun();
    show("A first run with `--include typescript`", `${seconds.toFixed(1)} s of CPU, ${whole(megabytes)} MB`);
  },

  async size({ show }) {
    show(
      "Size of the libraries, minified and gzipped, against plain",
      byPackage(await forPackages(realCode.sizeRatio)),
    );
    show("… with `reads` on, against off", byPackage(await forPackages(realCode.readsSizeRatio)));
    for (const [name, { label }] of Object.entries(sizes.USES))
      show(
        name === "babel" ? label : `${label}, with what compiled code imports`,
        kilobytes(sizes.gzippedSize(await sizes.bundleOf(name))),
      );
    show("`/reactive`, on top of `observe`", kilobytes(await realCode.reactiveSize()));
  },

  async numeric({ show }) {
    const loop = await compare(["plain", "idle", "key", "ignored"], (state) => ["real-code", "numeric", state]);
    for (const [measure, state] of [
      ["A numeric loop over a typed array, nobody listening", "idle"],
      ["… while a named key of another object is observed", "key"],
      ["… the same after `// onwrite-ignore`", "ignored"],
    ]) {
      show(measure, `${times(loop[state] / loop.plain)} plain, ${loop[state].toFixed(1)} ns an item`);
    }
  },
};
