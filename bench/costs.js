// Large data, where a small change must stay cheap. Each row is timed at two sizes, and beside a baseline.
import { fastest, loadProgram, saveProgram } from "./tools.js";

/** `baseline` names what the same function does when it is told not to do the work itself. */
export const WORK = {
  numbers: { size: 1_000_000, label: "`deep`: the first write to 1,000,000 numbers", baseline: "a copy of them" },
  fill: { size: 1920 * 1080 * 4, label: "`fill` of an observed 1080p frame", baseline: "a copy of it" },
  toJson: { size: 5000, label: "`patches`: 500 writes below a `toJSON` over 5,000 rows", baseline: "`JSON.stringify`" },
  shared: {
    size: 40_000,
    label: "`patches`: 1,000 writes to 40,000 rows that are in two arrays",
    baseline: "2,000 to rows in one",
  },
  indexes: {
    size: 1_000_000,
    label: "1,000,000 writes to two arrays, while a named key is observed",
    baseline: "idle",
  },
};

/** Each prepares its data, and returns the work and the function that checks it and cleans up. */
const SOURCE = `import assert from "node:assert/strict";
import { observe, patches } from "babel-plugin-onwrite/runtime";
const rowsOf = (length) => Array.from({ length }, (_, id) => ({ id, n: 0 }));

function heardOnce(target, options, write) {
  let heard = 0;
  const stop = observe(target, () => heard++, options);
  return [write, () => (stop(), assert.equal(heard, 1))];
}
function patched(root, count, write) {
  let operations;
  const stop = patches(root, (list) => (operations = list));
  return [() => (write(), stop.flush()), () => (stop(), assert.equal(operations.length, count))];
}
export function numbers(size, isBaseline) {
  const list = Array.from({ length: size }, (_, index) => index);
  return isBaseline ? [() => list.slice()] : heardOnce({ list }, { deep: true }, () => (list[5] = -1));
}
export function fill(size, isBaseline) {
  const frame = new Uint8ClampedArray(size).fill(1);
  return isBaseline ? [() => frame.slice()] : heardOnce(frame, {}, () => frame.fill(255));
}
export function toJson(size, isBaseline) {
  const table = { rows: rowsOf(size), toJSON() { return { rows: this.rows }; } };
  if (isBaseline) return [() => JSON.stringify(table)];
  return patched({ table }, 50, () => { for (let count = 0; count < 500; count++) table.rows[(count % 50) * 10].n++; });
}
export function shared(size, isBaseline) {
  const rows = rowsOf(size);
  const sorted = isBaseline ? rowsOf(size) : rows.toReversed();
  const writeTo = (list) => { for (let index = 0; index < size; index += size / 1000) list[index].n++; };
  return patched({ rows, sorted }, 2000, () => (writeTo(rows), isBaseline && writeTo(sorted)));
}
function fillBoth(a, b) { for (let index = 0; index < a.length; index++) { a[index] = index; b[index] = index; } }
export function indexes(size, isBaseline) {
  const [a, b] = [0, 1].map(() => Array(size / 2).fill(0));
  return [() => fillBoth(a, b), isBaseline ? undefined : observe({ total: 0 }, "total", assert.fail)];
}`;

export const prepare = (compile) => saveProgram("costs", compile(SOURCE, "costs.js"));

export async function time(name, size, isBaseline) {
  const program = await loadProgram("costs");
  let finish;
  function prepare() {
    finish?.();
    const [work, after] = program[name](size, isBaseline);
    finish = after;
    return work;
  }
  const milliseconds = fastest((work) => work(), { turns: 6, prepare });
  finish?.();
  return milliseconds;
}
