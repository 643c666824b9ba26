// Work whose cost has to follow the change and not the data. Each is timed at two sizes.
import assert from "node:assert/strict";
import { fastest, loadProgram, saveProgram } from "./tools.js";

export const WORK = {
  shuffle: "`deep`: shuffle 40,000 rows by swaps, then write to each",
  cut: "`deep`: cut half of 100,000 rows, then write to each",
  shared: "`deep`: delete 100,000 map entries that share one object",
  signal: "30,000 subscriptions on one `AbortSignal`",
};

export const SIZES = { shuffle: 40_000, cut: 100_000, shared: 100_000, signal: 30_000 };

/** Each prepares its data, and returns the work, which returns how many changes it should have caused. */
const SOURCE = `import { observe } from "babel-plugin-onwrite/runtime";
const rowsOf = (length, listener) => {
  const rows = Array.from({ length }, () => ({ n: 0 }));
  observe(rows, listener, { deep: true });
  return rows;
};
export function shuffle(size, listener) {
  const rows = rowsOf(size, listener);
  return () => {
    for (let index = size - 1; index > 0; index--) {
      const other = (index * 7919 + 13) % size % index;
      [rows[index], rows[other]] = [rows[other], rows[index]];
    }
    for (const row of rows) row.n++;
    return 3 * size - 2;
  };
}
export function cut(size, listener) {
  const rows = rowsOf(size, listener);
  return () => {
    rows.splice(0, size / 2);
    for (const row of rows) row.n++;
    return size / 2 + 1;
  };
}
export function shared(size, listener) {
  const one = {};
  const map = new Map(Array.from({ length: size }, (_, key) => [key, one]));
  observe(map, listener, { deep: true });
  return () => {
    for (let key = 0; key < size; key++) map.delete(key);
    return size;
  };
}
export const signal = (size, listener) => () => {
  const [object, controller] = [{}, new AbortController()];
  for (let count = 0; count < size; count++) observe(object, listener, { signal: controller.signal });
  object.n = 1;
  controller.abort();
  object.n = 2;
  return size;
};`;

export const prepare = (compile) => saveProgram("growth", compile(SOURCE, "growth.js"));

export async function time(name, size) {
  const program = await loadProgram("growth");
  let heard;
  const prepare = () => {
    heard = 0;
    return program[name](size, () => heard++);
  };
  return fastest((work) => assert.equal(work(), heard), { turns: 3, prepare });
}
