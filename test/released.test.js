// The first promise: code compiled by a release, and a copy of its runtime, keep working beside today's.
// What each release shipped is frozen in fixtures/releases/.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import onwrite from "babel-plugin-onwrite";
import { build } from "esbuild";
import { JSDOM } from "jsdom";
import { describe, expect, test } from "vitest";
import { installBundledRuntime } from "./support/bundled-runtime.js";
import { sample } from "./support/long.js";
import { compileSource, RELEASES_FOLDER } from "./support/releases.js";
import { scratchFolder, writeFiles } from "./support/scratch.js";
import { runInWorker } from "./support/worker.js";

const RELEASES = readdirSync(RELEASES_FOLDER).filter((name) => /^[0-9a-f]{7}$/.test(name));

/** `one` and `two` are runtimes. Each subscribes, and each must see the other's subscriptions and batches. */
const SUBSCRIBE = `
const { Account, bump, edit } = compiled;
const state = { n: 0, rows: [{}], byName: new Map(), account: new Account() };
const copies = [one, two].map((runtime, index) => {
  runtime.observe(state, "n", ({ value, site }) => log(index, "n", value, site));
  runtime.observe(state.rows, "length", ({ value }) => log(index, "length", value));
  runtime.on("#pin", ({ value }) => log(index, "pin", value));
  const copy = { paths: [], operations: [] };
  // Today, a setter that is given the value that it has gives no record.
  runtime.observe(state, ({ type, path, key }) => key === "pin" || copy.paths.push(type + " " + path.join(".")), { deep: true });
  runtime.patches(state, (operations) => copy.operations.push(...operations));
  return copy;
});
bump(state);
// Today's patches() merges the writes to one key in a microtask.
await null;
bump(state);
edit(state);
one.batch(() => {
  two.batch(() => edit(state));
  log("held");
});
await new Promise((resolve) => setImmediate(resolve));
log(JSON.stringify(copies));

const lone = { n: 0 };
const listener = () => log("heard");
for (const runtime of [one, two, two]) runtime.observe(lone, "n", listener);
bump(lone);
bump(lone);
log(one.listenerCount(lone), two.listenerCount(state), two.listenerCount("*"));
one.off(lone, listener);
bump(lone);
log(two.listenerCount(lone));`;

/** The guards of both copies are in one registry, and deep ones in one tree. */
const GUARD = `
const state = { n: 0, rows: [{ n: 0 }] };
const lifts = [one, two].map((runtime, index) =>
  runtime.guard(state, ({ path, value }) => (log(index, path.join("."), value), value < 3 - index), { deep: true }),
);
for (const lift of [...lifts.reverse(), () => {}]) {
  try {
    for (let count = 0; count < 2; count++) compiled.bump(state.rows[0]);
  } catch ({ message }) {
    log(message);
  }
  lift();
}
log(state.rows[0].n);`;

/** Here `one` and `two` are copies of /reactive. Each must track the other's computed values. */
const TRACK = `
const cart = { rows: [{ price: 1 }], owner: { name: "a" }, coupons: new Map(), notes: {} };
const total = one.computed(() => compiled.total(cart));
const stops = [one, two].map((reactive, index) => {
  const label = reactive.computed(() => compiled.label(cart));
  return reactive.effect((causes) => log(index, total.value, label.value, causes.map(({ site }) => site)));
});
two.effect(() => log("untracked", one.untracked(() => total.value)));
one.effect(() => log("depends", two.depend(cart.owner)));
for (const edit of compiled.edits) edit(cart);
for (const stop of stops) stop();
compiled.edits[0](cart);
log(total.value);`;

/** A release runs each program whose `needs` it has. `prints` shows that the release itself does the job. */
const PROGRAMS = [
  {
    name: "subscriptions",
    main: SUBSCRIBE,
    source: "writes.js",
    entry: "runtime",
    needs: "runtime.js",
    prints: /^0 n 1 writes\.js:5:28\n.*0 pin 1.*held\n.*"add byName\.a\.n".*"op":"remove".*\n0\n$/s,
  },
  {
    name: "guards",
    main: GUARD,
    source: "writes.js",
    entry: "runtime",
    // They came in the same release.
    needs: "reactive.js",
    prints: /^0 rows\.0\.n 1\n1 rows\.0\.n 1\n.*refused.*refused.*\n4\n$/s,
  },
  {
    name: "reads",
    main: TRACK,
    source: "reads.js",
    entry: "reactive",
    needs: "reactive.js",
    prints: /^0 1 a.*\n1 3 a.* reads\.js:.*\n1 7 b 1 \{"gift":\{"wrap":2\}\} reads\.js:[\d:]+\n9\n$/s,
  },
];

const AGES = ["old", "new"];
const MIXES = AGES.flatMap((plugin) =>
  AGES.flatMap((internal) =>
    ["old new", "new old", "new new"].flatMap((copies) =>
      [true, false].map((isInternalFirst) => ({ plugin, internal, copies: copies.split(" "), isInternalFirst })),
    ),
  ),
);

const today = path.join(installBundledRuntime(scratchFolder()), "node_modules/babel-plugin-onwrite");

test("every release is there", () => {
  expect(RELEASES).toEqual(expect.arrayContaining(["876368f", "927f288", "5a07998"]));
});

describe.each(RELEASES)("release %s", (commit) => {
  const frozen = (name) => path.join(RELEASES_FOLDER, commit, name);
  const fileOf = (age, entry) => (age === "old" ? frozen(`${entry}.js`) : path.join(today, `${entry}.js`));
  const specifier = (age, entry) => pathToFileURL(fileOf(age, entry)).href;

  describe.each(PROGRAMS.filter(({ needs }) => existsSync(frozen(needs))))("$name", async (program) => {
    const folder = scratchFolder();
    const compiled = { old: readFileSync(frozen(program.source), "utf8"), new: compileSource(program.source, onwrite) };

    function run({ plugin, internal, copies: [one, two], isInternalFirst }) {
      const name = [plugin, internal, one, two, isInternalFirst].join("-");
      const imports = [
        `import * as one from "${specifier(one, program.entry)}";`,
        `import * as two from "${specifier(two, program.entry)}";`,
      ];
      imports[isInternalFirst ? "unshift" : "push"](`import * as compiled from "./${name}-compiled.js";`);
      writeFiles(folder, {
        [`${name}-compiled.js`]: compiled[plugin].replaceAll(
          "babel-plugin-onwrite/internal",
          specifier(internal, "internal"),
        ),
        [`${name}.js`]: [...imports, 'const log = (...words) => console.log(words.join(" "));', program.main].join(
          "\n",
        ),
      });
      return runInWorker(path.join(folder, `${name}.js`)).then(({ stdout }) => stdout);
    }

    const released = await run({ plugin: "old", internal: "old", copies: ["old", "old"], isInternalFirst: true });

    test("works by itself", () => expect(released).toMatch(program.prints));

    test.concurrent.for(sample(MIXES, 7, RELEASES.indexOf(commit)))(
      "$plugin code on the $internal /internal (first: $isInternalFirst), beside the copies $copies",
      async (mix, { expect }) => expect(await run(mix)).toBe(released),
    );
  });
});

/** `one` and `two` are the same components, each compiled by its own plugin and on its own runtime. */
const RENDER = `
import { act, createElement as h } from "react";
import { createRoot } from "react-dom/client";
const cart = { rows: [{ price: 1 }], owner: { name: "a" } };
const Hooks = () => [hooks.useObserved(cart, "rows").length, hooks.useComputed(() => cart.unread ?? 0, [])].join();
const container = document.createElement("div");
const root = createRoot(container);
const show = (write) => (act(() => void write()), log(container.innerHTML, one.renders.splice(0), two.renders.splice(0)));
show(() => root.render(h("div", null, ...[one.Rows, one.Owner, two.Rows, two.Owner, Hooks].map((type) => h(type, { cart })))));
for (const { edits } of [one, two]) for (const edit of edits) show(() => edit(cart));
show(() => root.unmount());`;

/** Components of an age on the React entries of an age. Today's plugin calls functions that a release may lack. */
const PARTS = ["old on old", "old on new", "new on new"];
const REACT_MIXES = PARTS.flatMap((one, index) =>
  PARTS.slice(index).flatMap((two) => AGES.map((graph) => ({ one, two, graph }))),
);

describe.each(RELEASES.filter((commit) => existsSync(path.join(RELEASES_FOLDER, commit, "components.js"))))(
  "components of release %s",
  async (commit) => {
    const folder = scratchFolder();
    const frozen = (name) => path.join(RELEASES_FOLDER, commit, name);
    const compiled = {
      old: readFileSync(frozen("components.js"), "utf8"),
      new: compileSource("components.js", onwrite),
    };
    const entry = (age, name) =>
      JSON.stringify(age === "old" ? frozen(`${name.replace("/", "-")}.js`) : `babel-plugin-onwrite/${name}`);
    const { window } = new JSDOM();
    Object.assign(globalThis, { window, document: window.document, IS_REACT_ACT_ENVIRONMENT: true });
    globalThis.navigator ??= window.navigator;

    /** `graph` is the age of the copy that makes the graph. The hooks are of the other age, unless all is old. */
    async function run({ one, two, graph }, hooks = graph === "old" ? "new" : "old") {
      for (const [name, part] of Object.entries({ one, two })) {
        const [plugin, runtime] = part.split(" on ");
        const code = compiled[plugin].replace(/"babel-plugin-onwrite\/(.*)"/g, (_, rest) => entry(runtime, rest));
        writeFiles(folder, { [`${name}.js`]: code });
      }
      const contents = `import * as one from "./one.js"; import * as two from "./two.js";
        import * as hooks from ${entry(hooks, "react")}; import { computed } from ${entry(graph, "reactive")};
        computed(() => {}); ${RENDER}`;
      const options = {
        bundle: true,
        write: false,
        format: "cjs",
        ignoreAnnotations: true,
        external: ["react", "react-dom"],
      };
      const { outputFiles } = await build({ ...options, stdin: { contents, resolveDir: folder } });
      const lines = [];
      // Loading React and a DOM for each mix would be slow. The copies meet on `globalThis`, so each mix gets its own.
      const start = new Function("globalThis", "require", "log", outputFiles[0].text);
      start({ process }, createRequire(import.meta.url), (...words) => lines.push(words.join(" ")));
      return lines.join("\n");
    }

    const released = await run({ one: PARTS[0], two: PARTS[0], graph: "old" }, "old");

    test("work by themselves", () => expect(released).toMatch(/title="8"><li>1 now 6<.*<b>b<\/b>2,0</s));

    test.each(sample(REACT_MIXES, 5))("$one beside $two, in the $graph graph", async (mix) =>
      expect(await run(mix)).toBe(released),
    );
  },
);
