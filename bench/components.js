// A table of 1,000 rows in Chromium, with React's production build. Every library gets the same components and steps.
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { chromiumPath } from "../test/support/chromium.js";
import { gzippedSize } from "./sizes.js";
import { compiler, root } from "./tools.js";

export const WORK = {
  create: "create 1,000 rows",
  update: "update every tenth",
  select: "select a row",
  swap: "swap two rows",
  clear: "clear",
};

/** How each library makes state, wraps a component, reads in one, hands a row on, changes the state, and tells React. */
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
  // The limit: each row is told by hand, as fast as React can be.
  "no library": {
    head: `import { useReducer } from "react";
      const state = (o) => o, wrap = memo, change = flushSync;
      const useOwner = (o) => ((o.render = useReducer((count) => count + 1, 0)[1]), o);`,
    read: (name) => `useOwner(${name})`,
    tell: (name) => `${name}.render();`,
  },
};

const sourceFor = ({ head, read, pass = "row", tell = () => "" }) => `import { memo } from "react";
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
// Layout and paint are the same for all, so they are left out.
document.body.hidden = true;
flushSync(() => createRoot(document.body.appendChild(document.createElement("div"))).render(<Table />));
const shown = document.querySelector("tbody").children;

let ids = 0, turn = 0;
const fill = () => { store.rows = Array.from({ length: 1000 }, () => ({ id: ++ids, label: "row", isSelected: false })); ${tell("store")} };
const empty = () => { store.rows = []; ${tell("store")} };
const STEPS = {
  create: { before: empty, step: fill, isShown: () => shown.length === 1000 },
  update: {
    repeats: 10,
    step() { for (let index = 0; index < 1000; index += 10) { store.rows[index].label = "row " + turn; ${tell("store.rows[index]")} } },
    isShown: () => shown[990].lastChild.textContent === "row " + turn,
  },
  select: {
    repeats: 50,
    step() {
      const last = store.rows[(turn - 1) % 1000], next = store.rows[turn % 1000];
      last.isSelected = false; next.isSelected = true; ${tell("last")} ${tell("next")}
    },
    isShown: () => shown[turn % 1000].className === "selected",
  },
  swap: {
    repeats: 2,
    step() { const { rows } = store, second = rows[1]; rows[1] = rows[998]; rows[998] = second; ${tell("store")} },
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

globalThis.prepare = async (work) => {
  await apply(empty);
  await apply(STEPS[work].before ?? fill);
};

/** Returns how many steps it made. */
globalThis.run = async (work) => {
  const { step, isShown, repeats = 1 } = STEPS[work];
  for (let count = 0; count < repeats; count++) await apply(step);
  if (!isShown()) throw new Error(work + " is not shown");
  return repeats;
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

const SAMPLES = 21;

/** Opens a library's page. Returns the function that gives the milliseconds of one step, in the CPU time of its thread. */
async function open(browser, name) {
  const page = await browser.newPage();
  await page.addScriptTag({ content: await bundle(name) });
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const call = (expression) => session.send("Runtime.evaluate", { expression, awaitPromise: true });
  const now = async () =>
    (await session.send("Performance.getMetrics")).metrics.find((it) => it.name === "ThreadTime").value;
  return async (work) => {
    await call(`prepare("${work}")`);
    const start = await now();
    const { result, exceptionDetails } = await call(`run("${work}")`);
    const seconds = (await now()) - start;
    if (exceptionDetails) throw new Error(`${name}: ${result.description}`);
    return (seconds * 1000) / result.value;
  };
}

/** For each kind of work, each library's median. The libraries take turns. */
export async function times() {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  try {
    const libraries = [];
    for (const name of Object.keys(LIBRARIES)) libraries.push({ name, measure: await open(browser, name) });
    const results = {};
    for (const work of Object.keys(WORK)) {
      const samples = libraries.map(() => []);
      for (let count = 0; count < SAMPLES; count++)
        for (const [index, { measure }] of libraries.entries()) samples[index].push(await measure(work));
      const median = (list) => list.sort((a, b) => a - b)[SAMPLES >> 1];
      results[work] = Object.fromEntries(libraries.map(({ name }, index) => [name, median(samples[index])]));
    }
    return results;
  } finally {
    await browser.close();
  }
}

/** What a React app carries besides React: our code for `components`, and MobX's. */
const ENTRIES = {
  onwrite: `export { listening, toKey, before, emit, slot, caller, privateFields, read, readAs, readEntry } from "babel-plugin-onwrite/internal";
    export * from "babel-plugin-onwrite/internal/react";`,
  MobX: `export { makeAutoObservable } from "mobx"; export { observer } from "mobx-react-lite";`,
};

export const size = (name) => gzippedSize(minified(ENTRIES[name], { format: "esm", external: ["react", "react-dom"] }));
