// A table of 1,000 rows in Chromium, with React's production build. Every library gets the same components and steps.
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { chromiumPath } from "../test/support/chromium.js";
import { compiler, root } from "./tools.js";

export const WORK = {
  create: "create 1,000 rows",
  update: "update every tenth",
  select: "select a row",
  swap: "swap two rows",
  clear: "clear",
};

/** How each library makes state, wraps a component, reads in one, hands a row on, and changes the state. */
const LIBRARIES = {
  onwrite: { head: "const state = (o) => o, wrap = memo, change = (run) => run();", read: (name) => name },
  "mobx-react-lite": {
    head: `import { observable as state, runInAction as change } from "mobx";
      import { observer as wrap } from "mobx-react-lite";`,
    read: (name) => name,
  },
  valtio: {
    head: `import { proxy as state, useSnapshot } from "valtio"; const wrap = memo, change = (run) => run();`,
    read: (name) => `useSnapshot(${name})`,
    pass: "store.rows[index]",
  },
};

const sourceFor = ({ head, read, pass = "row" }) => `import { memo } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
${head}
const store = state({ rows: [] });
const Row = wrap(function Row({ row }) {
  const { id, label, isSelected } = ${read("row")};
  return <tr className={isSelected ? "selected" : ""}><td>{id}</td><td>{label}</td></tr>;
});
const Table = wrap(function Table() {
  const { rows } = ${read("store")};
  return <table><tbody>{rows.map((row, index) => <Row key={row.id} row={${pass}} />)}</tbody></table>;
});
flushSync(() => createRoot(document.body.appendChild(document.createElement("div"))).render(<Table />));
const shown = document.querySelector("tbody").children;

let ids = 0, turn = 0;
const fill = () => (store.rows = Array.from({ length: 1000 }, () => ({ id: ++ids, label: "row", isSelected: false })));
const empty = () => (store.rows = []);
const STEPS = {
  create: { before: empty, step: fill, isShown: () => shown.length === 1000 },
  update: {
    repeats: 10,
    step() { for (let index = 0; index < 1000; index += 10) store.rows[index].label = "row " + turn; },
    isShown: () => shown[990].lastChild.textContent === "row " + turn,
  },
  select: {
    repeats: 50,
    step() { store.rows[(turn - 1) % 1000].isSelected = false; store.rows[turn % 1000].isSelected = true; },
    isShown: () => shown[turn % 1000].className === "selected",
  },
  swap: {
    repeats: 2,
    step() { const { rows } = store, second = rows[1]; rows[1] = rows[998]; rows[998] = second; },
    isShown: () => shown[1].firstChild.textContent === String(store.rows[1].id),
  },
  clear: { step: empty, isShown: () => shown.length === 0 },
};

/** valtio tells React in a microtask, so all wait for that. */
async function apply(step) {
  turn++;
  change(step);
  for (let count = 0; count < 3; count++) await null;
  flushSync(() => {});
}

/** Milliseconds for one step, until the DOM shows it. Layout and paint are the same for all, and are left out. */
globalThis.measure = async (work) => {
  const { before = fill, step, isShown, repeats = 1 } = STEPS[work];
  await apply(before);
  const start = performance.now();
  for (let count = 0; count < repeats; count++) await apply(step);
  const milliseconds = (performance.now() - start) / repeats;
  if (!isShown()) throw new Error(work + " is not shown");
  await apply(empty);
  return milliseconds;
};`;

async function bundle(name) {
  const { transformSync } = await import("@babel/core");
  const { code } = transformSync(sourceFor(LIBRARIES[name]), {
    babelrc: false,
    configFile: false,
    plugins: name === "onwrite" ? [[(await compiler()).plugin, { components: true }]] : [],
    presets: [["@babel/preset-react", { runtime: "automatic" }]],
  });
  return minified(code, { format: "iife" });
}

const minified = (contents, options) =>
  buildSync({ stdin: { contents, resolveDir: root }, bundle: true, minify: true, write: false, ...options })
    .outputFiles[0].text;

const SAMPLES = 25;

/** For each kind of work, each library's milliseconds: the first quartile, since the page's clock is coarse. */
export async function times() {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  try {
    const pages = {};
    for (const name of Object.keys(LIBRARIES)) {
      pages[name] = await browser.newPage();
      await pages[name].addScriptTag({ content: await bundle(name) });
    }
    const results = {};
    for (const work of Object.keys(WORK)) {
      const samples = Object.entries(pages).map(([name, page]) => ({ name, page, list: [] }));
      for (let count = 0; count < SAMPLES; count++)
        for (const { page, list } of samples) list.push(await page.evaluate(`measure("${work}")`));
      results[work] = Object.fromEntries(
        samples.map(({ name, list }) => [name, list.sort((a, b) => a - b)[SAMPLES >> 2]]),
      );
    }
    return results;
  } finally {
    await browser.close();
  }
}

/** What a React app carries besides React: our code for `components`, and MobX's. */
const ENTRIES = {
  onwrite: `export * from "babel-plugin-onwrite/internal"; export * from "babel-plugin-onwrite/internal/react";`,
  MobX: `export { makeAutoObservable } from "mobx"; export { observer } from "mobx-react-lite";`,
};

export const size = (name) =>
  gzipSync(minified(ENTRIES[name], { format: "esm", external: ["react", "react-dom"] }), { level: 9 }).length;
