// The first promise: code compiled by a release, and a copy of its runtime, keep working beside today's.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { pathToFileURL } from "node:url";
import onwrite from "babel-plugin-onwrite";
import { transformSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { root, transform } from "./support/babel.js";
import { node, outputOf } from "./support/process.js";
import { scratchFolder, writeFiles } from "./support/scratch.js";

const RELEASES = ["876368f"];

const git = (...args) => execFileSync("git", args, { cwd: root, encoding: "utf8" });

/** Builds a release's plugin and runtime from the repository's history. */
function buildRelease(commit, folder) {
  for (const file of git("ls-tree", "-r", "--name-only", commit, "plugin", "runtime").trim().split("\n")) {
    const { code } = transformSync(git("show", `${commit}:${file}`), { loader: "ts" });
    writeFiles(folder, { [file.replace(/ts$/, "js")]: code.replace(/(from "\..*)\.ts"/g, '$1.js"') });
  }
}

const WRITES = `export class Account {
  #pin = 0;
  set pin(pin) { this.#pin = pin; }
}
export const bump = (o) => o.n++;
export function edit(state) {
  const row = { n: 0 };
  state.rows.push(row);
  bump(row);
  [state.first] = state.rows.splice(0, 1);
  state.byName.set("a", {});
  Object.assign(state.byName.get("a"), { n: 5 });
  state.account.pin = 1;
  state.rows.length = 0;
  delete state.first;
  bump(row);
}`;

/** `one` and `two` are runtimes. Each subscribes, and each must see the other's subscriptions and batches. */
const PROGRAM = `
const log = (...words) => console.log(words.join(" "));
const state = { n: 0, rows: [{}], byName: new Map(), account: new Account() };
const copies = [one, two].map((runtime, index) => {
  runtime.observe(state, "n", ({ value, site }) => log(index, "n", value, site));
  runtime.observe(state.rows, "length", ({ value }) => log(index, "length", value));
  runtime.on("#pin", ({ value }) => log(index, "pin", value));
  const copy = { paths: [], operations: [] };
  runtime.observe(state, ({ type, path }) => copy.paths.push(type + " " + path.join(".")), { deep: true });
  runtime.patches(state, (operations) => copy.operations.push(...operations));
  return copy;
});
bump(state);
bump(state);
edit(state);
one.batch(() => {
  two.batch(() => edit(state));
  log("held");
});
await new Promise((resolve) => setTimeout(resolve));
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

describe.each(RELEASES)("release %s", async (commit) => {
  const folder = scratchFolder();
  buildRelease(commit, path.join(folder, "old"));
  const { default: oldPlugin } = await import(pathToFileURL(path.join(folder, "old/plugin/index.js")));
  const entry = (age, name) =>
    age === "old" ? `./old/runtime/${name === "runtime" ? "index" : name}.js` : `babel-plugin-onwrite/${name}`;

  function run({ plugin, internal, runtimes, isInternalFirst }) {
    const name = [plugin, internal, ...runtimes, isInternalFirst].join("-");
    const { code } = transform(WRITES, {
      filename: path.join(folder, "writes.js"),
      cwd: folder,
      plugins: [[plugin === "old" ? oldPlugin : onwrite, { properties: ["*", "#*"] }]],
    });
    const loads = runtimes.map((age, index) => `import * as ${["one", "two"][index]} from "${entry(age, "runtime")}";`);
    loads[isInternalFirst ? "unshift" : "push"](`import { Account, bump, edit } from "./${name}-writes.js";`);
    writeFiles(folder, {
      [`${name}-writes.js`]: code.replace("babel-plugin-onwrite/internal", entry(internal, "internal")),
      [`${name}.js`]: loads.join("\n") + PROGRAM,
    });
    return outputOf(node([`${name}.js`], { cwd: folder }));
  }

  const released = await run({ plugin: "old", internal: "old", runtimes: ["old", "old"], isInternalFirst: true });

  test("reports every kind of change by itself", () => {
    expect(released).toMatch(/^0 n 1 writes\.js:5:28\n.*0 pin 1.*held\n.*"add byName\.a\.n".*"op":"remove".*\n0\n$/s);
  });

  const AGES = ["old", "new"];
  const mixes = AGES.flatMap((plugin) =>
    AGES.flatMap((internal) =>
      ["old new", "new old", "new new"].flatMap((runtimes) =>
        [true, false].map((isInternalFirst) => ({ plugin, internal, runtimes: runtimes.split(" "), isInternalFirst })),
      ),
    ),
  );

  test.concurrent.for(mixes)(
    "$plugin code on the $internal /internal (first: $isInternalFirst), beside the runtimes $runtimes",
    async (mix, { expect }) => expect(await run(mix)).toBe(released),
  );
});
