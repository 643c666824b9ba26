import { batch, listenerCount, observe, patches, transaction } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import jsonPatch from "fast-json-patch";
import { expect, test } from "vitest";
import { setImmediate as nextTask } from "node:timers/promises";
import { SEED, untilTestEnds } from "../../support/runtime.js";
import { runs } from "../../support/long.js";

const asJson = (value) => JSON.parse(JSON.stringify(value));

function operationsOf(target, options) {
  const calls = [];
  untilTestEnds(patches(target, (operations) => calls.push(operations), options));
  return calls;
}

test("come once per microtask, with the values as they were at the write", async () => {
  const state = { "a/b~": [1] };
  const calls = operationsOf(state);
  batch(() => {
    state.user = { name: "ada" };
    state.user.name = "grace";
  });
  state["a/b~"].pop();
  await null;
  expect(calls).toEqual([
    [
      { op: "add", path: "/user", value: { name: "ada" } },
      { op: "replace", path: "/user/name", value: "grace" },
      { op: "remove", path: "/a~1b~0/0" },
    ],
  ]);
});

test("leave out what JSON does not show", async () => {
  const state = Object.defineProperty({ map: new Map([["k", {}]]), list: [] }, "hidden", {
    value: {},
    configurable: true,
  });
  state.hidden.parent = state;
  const calls = operationsOf(state);
  state.map.get("k").x = state.hidden.x = state.list.named = state[Symbol()] = 1;
  state.method = () => {};
  delete state.hidden;
  await null;
  expect(calls).toEqual([]);
});

test("treat __proto__ as a key like any other", async () => {
  const state = {};
  const calls = operationsOf(state);
  Object.defineProperty(state, "__proto__", { value: {}, enumerable: true });
  state.__proto__.x = 1;
  await null;
  expect(calls.flat().map(({ path }) => path)).toEqual(["/__proto__", "/__proto__/x"]);
  expect({}.x).toBeUndefined();
});

test.each([
  ["a cycle", (state) => state, /circular/],
  ["a BigInt", () => 1n, /BigInt/],
])("%s is a clear error, after the operations before it", async (_, bad, cause) => {
  const errors = [];
  const state = {};
  const calls = operationsOf(state, { onError: (error) => errors.push(error.message) });
  state.good = 1;
  state.bad = bad(state);
  state.later = 2;
  await nextTask();
  expect(calls).toEqual([[{ op: "add", path: "/good", value: 1 }]]);
  expect(errors).toEqual([
    expect.stringMatching(/JSON can hold, but the write at test\/runtime\/streams\/patches\.test\.js:\d+:3 /),
  ]);
  expect(errors[0]).toMatch(cause);
  expect(() => patches(state, () => {})).toThrow(cause);
  expect(listenerCount(state)).toBe(0);
});

const createRows = () => Array.from({ length: 10_000 }, (_, id) => ({ id, name: `row ${id}` }));

test.each([
  ["a filter that drops one", (state) => (state.rows = state.rows.filter(({ id }) => id !== 5000)), 1],
  ["a sort that moves one", (state) => state.rows.sort((a, b) => (a.id || 7000.5) - (b.id || 7000.5)), 2],
  [
    "a sorted copy that moves one",
    (state) => (state.rows = state.rows.toSorted((a, b) => (a.id % 9999) - (b.id % 9999))),
    2,
  ],
  ["a sort that moves all", (state) => state.rows.sort((a, b) => b.id - a.id), 1],
])("%s of 10,000 rows is a small patch", async (_, edit, count) => {
  const state = { rows: createRows() };
  const calls = operationsOf(state);
  edit(state);
  await null;
  expect(calls.flat()).toHaveLength(count);
  expect(JSON.stringify(calls).length).toBeLessThan(JSON.stringify(state).length + 100);
  expect(JSON.stringify(jsonPatch.applyPatch({ rows: createRows() }, calls.flat(), true).newDocument)).toBe(
    JSON.stringify(state),
  );
});

class Money {
  cents = 0;
  details = {};
  toJSON() {
    return `${this.cents} ${JSON.stringify(this.details)}`;
  }
}

const SPECIALS = [undefined, NaN, () => {}, Symbol("s")].map((value) => () => value);
const values = fc.oneof(
  {
    weight: 4,
    arbitrary: fc
      .jsonValue({ maxDepth: 2 })
      .map((value) => () => JSON.parse(JSON.stringify(value).replaceAll("__proto__", "p"))),
  },
  fc.constantFrom(
    ...SPECIALS,
    () => new Date(0),
    () => new Money(),
    () => new Map([["a", {}]]),
    () => [[], {}, [{}]],
  ),
);

function containersOf(root) {
  const found = new Set([root]);
  for (const object of found) {
    for (const child of object instanceof Map ? object.values() : Object.values(object)) {
      if (typeof child === "object" && child) found.add(child);
    }
  }
  return [...found];
}

function applyEdit(root, { where, action, place, make, share }) {
  const all = containersOf(root);
  const holder = all[where % all.length];
  const shared = share === null ? undefined : all[share % all.length];
  const value = shared && !containersOf(shared).includes(holder) ? shared : make();
  const key = ["a", "b/c", "~", "", "0"][place];
  const onArray = [
    () => holder.push(value, 1),
    () => holder.pop(),
    () => holder.shift(),
    () => holder.unshift(value),
    () => holder.splice(place, 2, value),
    () => holder.sort((a, b) => (typeof a).localeCompare(typeof b)),
    () => holder.reverse(),
    () => holder.fill(value, place),
    () => holder.copyWithin(0, place),
    () => (holder.length = place),
    () => (holder[place] = value),
    () => delete holder[place],
    // Between the two writes, a listener could make the absent item point back at the array.
    () => batch(() => ([holder[0], holder[place]] = [holder[place], holder[0]])),
  ];
  const onObject = [
    () => (holder[key] = value),
    () => (holder.a = value),
    () => delete holder[key],
    () => Object.assign(holder, { [key]: value, a: place }),
    () => Reflect.set(holder, key, value),
    () => Reflect.deleteProperty(holder, key),
  ];
  if (holder instanceof Date) holder.setUTCFullYear(2000 + place);
  else if (holder instanceof Money) holder.cents += place;
  else if (holder instanceof Map) holder.set(key, value);
  else if (Array.isArray(holder)) onArray[action % onArray.length]();
  else onObject[action % onObject.length]();
}

test("a copy fed only by patches always equals the original, and their inverse takes it back", async () => {
  const edit = fc.record({
    where: fc.nat(),
    action: fc.nat(),
    place: fc.nat(4),
    make: values,
    share: fc.option(fc.nat(), { freq: 2 }),
  });
  const tick = fc.record({
    edits: fc.array(edit, { maxLength: 6 }),
    isBatched: fc.boolean(),
    fromListener: fc.array(edit, { maxLength: 3 }),
  });
  let applied = 0;
  await fc.assert(
    fc.asyncProperty(
      values,
      fc.boolean(),
      fc.array(tick, { minLength: 3, maxLength: 10 }),
      async (make, isArray, ticks) => {
        const root = isArray ? [make(), {}] : { start: make(), list: [{}] };
        let copy = asJson(root);
        let waiting = [];
        const errors = [];
        const options = { onError: (error) => errors.push(error) };
        const stops = [
          observe(root, () => waiting.length && applyEdit(root, waiting.pop()), { ...options, deep: true }),
          patches(
            root,
            (operations, inverse) => {
              applied += operations.length;
              const before = asJson(copy);
              copy = jsonPatch.applyPatch(copy, asJson(operations), true).newDocument;
              expect(jsonPatch.applyPatch(asJson(copy), asJson(inverse), true).newDocument).toEqual(before);
            },
            { ...options, inverse: true },
          ),
        ];
        for (const { edits, isBatched, fromListener } of ticks) {
          waiting = [...fromListener];
          const work = () => edits.forEach((each) => applyEdit(root, each));
          if (isBatched) batch(work);
          else work();
          await null;
          expect(errors).toEqual([]);
          expect(copy).toEqual(asJson(root));
        }
        stops.forEach((stop) => stop());
      },
    ),
    { ...SEED, numRuns: runs(600) },
  );
  expect(applied).toBeGreaterThan(runs(5000));
});

test("1,001 writes to one key give one operation, and none if it ends as it began", async () => {
  const state = { n: 0, same: 0, at: { x: 0 }, log: [] };
  const calls = operationsOf(state);
  for (let count = 1; count <= 1001; count++) {
    state.n = state.added = count;
    state.at = { x: count };
    state.same = count % 1001;
    if (count % 500 === 0) state.log.push(count);
  }
  await null;
  expect(calls.flat().map(({ path, value }) => [path, value])).toEqual([
    ["/added", 1001],
    ["/n", 1001],
    ["/at", { x: 1001 }],
    ["/log/0", 500],
    ["/log/1", 1000],
  ]);
});

test("a row that is in two long arrays is patched in both, also after they have moved", async () => {
  const rows = createRows().slice(0, 200);
  const state = { rows, sorted: rows.toReversed() };
  const [copy, calls] = [asJson(state), operationsOf(state)];
  for (let count = 0; count < 100; count++) {
    rows[(count * 7) % rows.length].name = count;
    if (count % 3) state.sorted.splice(count, count % 2, rows[count]);
    else state.sorted.shift();
  }
  await null;
  expect(jsonPatch.applyPatch(copy, calls.flat(), true).newDocument).toEqual(asJson(state));
});

test("flush delivers what waits, once", async () => {
  const [doc, calls] = [{ text: "" }, []];
  const stop = patches(doc, (operations) => calls.push(operations));
  doc.text = "x";
  stop.flush();
  doc.text = "y";
  stop();
  stop.flush();
  await null;
  expect(calls).toEqual([[{ op: "replace", path: "/text", value: "x" }]]);
});

test("writes below a toJSON, through a private field or a set, give one patch of the difference", async () => {
  class Table {
    #rows = createRows();
    users = new Set([{ name: "a" }]);
    rows = () => this.#rows;
    toJSON() {
      return { rows: this.#rows, users: [...this.users] };
    }
  }
  const state = { table: new Table() };
  const calls = operationsOf(state);
  for (let count = 0; count < 500; count++) state.table.rows()[7].name = `edit ${count}`;
  state.table.rows().push(1);
  for (const user of state.table.users) user.name = "b";
  await null;
  expect(calls).toEqual([
    [
      { op: "replace", path: "/table/rows/7/name", value: "edit 499" },
      { op: "add", path: "/table/rows/10000", value: 1 },
      { op: "replace", path: "/table/users/0/name", value: "b" },
    ],
  ]);
});

test("ignored keys are left out, even where they close a cycle", async () => {
  const state = { children: [] };
  state.parent = state;
  const calls = operationsOf(state, { ignore: ["parent"] });
  state.children.push({ parent: state, n: 0 });
  state.children[0].parent = null;
  state.children[0].n++;
  await null;
  expect(calls.flat()).toEqual([
    { op: "add", path: "/children/0", value: { n: 0 } },
    { op: "replace", path: "/children/0/n", value: 1 },
  ]);
});

test("a failed transaction sends only what stays, even if it made a cycle on its way", async () => {
  const state = { form: { n: 0 }, tries: 0 };
  const calls = operationsOf(state);
  const run = () => {
    state.form.n = state.tries = 1;
    state.form.self = state;
    throw new Error("no");
  };
  expect(() => transaction(state.form, run)).toThrow("no");
  await null;
  expect(calls).toEqual([[{ op: "replace", path: "/tries", value: 1 }]]);
});
