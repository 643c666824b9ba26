// Computed values and effects, for us and for each peer.
import assert from "node:assert/strict";
import { fastest, loadProgram, saveProgram } from "./tools.js";

export const WORK = {
  sum: "a sum over 1,000 rows",
  rows: "1,000 row effects",
  chain: "a chain of 50",
  diamond: "a diamond",
  branch: "dependencies that switch",
  create: "creating 10,000 effects",
};

const PROPERTIES = { get: (place) => place, set: (place, value) => `${place} = ${value}` };

/** How each library makes state, derives, and reads a derived value. */
export const LIBRARIES = {
  onwrite: {
    ...PROPERTIES,
    head: `import { computed, effect } from "babel-plugin-onwrite/reactive"; const state = (o) => o, list = state;`,
    valueOf: (name) => `${name}.value`,
  },
  Vue: {
    ...PROPERTIES,
    head: `import { computed, effect as start, reactive as state, stop } from "@vue/reactivity";
      const list = state, effect = (run) => stop.bind(null, start(run));`,
    valueOf: (name) => `${name}.value`,
  },
  MobX: {
    ...PROPERTIES,
    head: `import { autorun as effect, computed, configure, observable } from "mobx";
      configure({ enforceActions: "never" });
      const state = (o) => observable(o, undefined, { proxy: false }), list = (a) => observable.array(a, { deep: false });`,
    valueOf: (name) => `${name}.get()`,
  },
  "alien-signals": {
    head: `import { computed, effect, signal } from "alien-signals";
      const list = (a) => a, state = (o) => { for (const key in o) o[key] = signal(o[key]); return o; };`,
    get: (place) => `${place}()`,
    set: (place, value) => `${place}(${value})`,
    valueOf: (name) => `${name}()`,
  },
};

/** Each sets its graph up, and returns a step. A step is given a new number, and returns whether the effects saw what they should. */
const sourceFor = ({ head, get, set, valueOf }) => `${head}
const rowsOf = (length) => Array.from({ length }, () => state({ price: 2, qty: 0 }));
const repeat = (count, step) => (turn) => {
  let isRight = true;
  for (let n = turn * count; n < (turn + 1) * count; n++) isRight = step(n) && isRight;
  return isRight;
};
export function sum() {
  const rows = list(rowsOf(1000));
  const total = computed(() => { let sum = 0; for (const row of rows) sum += ${get("row.price")} * ${get("row.qty")}; return sum; });
  let seen;
  effect(() => { seen = ${valueOf("total")}; });
  const row = rows[500];
  return repeat(5, (n) => { ${set("row.qty", "n")}; return seen === 2 * n; });
}
export function rows() {
  const rows = rowsOf(1000);
  let seen;
  for (const row of rows) effect(() => { seen = ${get("row.price")} * ${get("row.qty")}; });
  return repeat(1000, (n) => { const row = rows[n % 1000]; ${set("row.qty", "n")}; return seen === 2 * n; });
}
export function chain() {
  const source = state({ n: 0 });
  let last = computed(() => ${get("source.n")} + 1), seen;
  for (let count = 1; count < 50; count++) { const before = last; last = computed(() => ${valueOf("before")} + 1); }
  effect(() => { seen = ${valueOf("last")}; });
  return repeat(100, (n) => { ${set("source.n", "n")}; return seen === n + 50; });
}
export function diamond() {
  const source = state({ n: 0 });
  const sides = Array.from({ length: 5 }, () => computed(() => ${get("source.n")} + 1));
  const total = computed(() => { let sum = 0; for (const side of sides) sum += ${valueOf("side")}; return sum; });
  let seen;
  effect(() => { seen = ${valueOf("total")}; });
  return repeat(500, (n) => { ${set("source.n", "n")}; return seen === 5 * n + 5; });
}
export function branch() {
  const [choice, left, right] = [state({ n: 0 }), state({ a: 1, b: 2 }), state({ a: 3, b: 4 })];
  let seen;
  effect(() => { const side = ${get("choice.n")} % 2 ? left : right; seen = ${get("side.a")} + ${get("side.b")}; });
  return repeat(500, (n) => { ${set("choice.n", "n")}; return seen === (n % 2 ? 3 : 7); });
}
export const create = () => () => {
  let seen = 0;
  const ends = rowsOf(10_000).map((row) => effect(() => { seen += ${get("row.price")}; }));
  for (const end of ends) end();
  return seen === 20_000;
};
export function track(keys) {
  const rows = Array.from({ length: 100_000 / keys.length }, () => state(Object.fromEntries(keys.map((key) => [key, 1]))));
  return () => effect(() => { for (const row of rows) for (let index = 0; index < keys.length; index++) ${get("row[keys[index]]")}; });
}`;

export function prepare(compile) {
  for (const [name, library] of Object.entries(LIBRARIES)) {
    const source = sourceFor(library);
    saveProgram(
      `derived-${name}`,
      name === "onwrite" ? compile(source, "derived.js", [[compile.plugin, { reads: true }]]) : source,
    );
  }
}

/** Microseconds for one step. */
export async function time(name, work) {
  const step = (await loadProgram(`derived-${name}`))[work]();
  let turn = 1;
  return fastest(() => assert.ok(step(turn++), `${name} saw a wrong value`)) * 1000;
}

/** Bytes that an effect's dependency on one key takes, among objects with ten keys each. */
export async function keySize(name) {
  const start = (await loadProgram(`derived-${name}`)).track([..."abcdefghij"]);
  const heapSize = () => (globalThis.gc(), process.memoryUsage().heapUsed);
  const before = heapSize();
  const end = start();
  const bytes = (heapSize() - before) / 100_000;
  end();
  return bytes;
}
