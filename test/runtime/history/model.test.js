import { computed, effect } from "babel-plugin-onwrite/reactive";
import { createHistory, observe, patches, transaction } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import jsonPatch from "fast-json-patch";
import { expect, test } from "vitest";
import { describeGraph } from "../../support/graphs.js";
import { runs } from "../../support/long.js";
import { SEED } from "../../support/runtime.js";
import { anEdit, applyEdit, createPool } from "./random-edits.js";

const asJson = (value) => JSON.parse(JSON.stringify(value));
const edits = fc.array(anEdit, { minLength: 1, maxLength: 8 });
const commandsOf = (...names) =>
  fc.array(
    fc.oneof(
      { weight: 3, arbitrary: fc.tuple(fc.constant("edit"), edits) },
      { weight: 3, arbitrary: fc.tuple(fc.constantFrom("undo", "undo", "redo"), fc.integer({ min: 1, max: 4 })) },
      { weight: 3, arbitrary: fc.tuple(fc.constantFrom(...names), edits, edits) },
    ),
    { minLength: 5, maxLength: 25, size: "max" },
  );

/** What follows the graph by other means: a copy fed by `patches`, a computed value, and an effect as a component has. */
function createWitnesses(root) {
  let copy = asJson(root);
  let rendered;
  const heard = [];
  const fail = (error) => heard.push(error);
  const apply = (operations) => {
    heard.push(operations);
    copy = jsonPatch.applyPatch(copy, asJson(operations), true).newDocument;
  };
  const text = computed(() => JSON.stringify(root));
  const stops = [patches(root, apply, { onError: fail }), effect(() => void (rendered = text.value))];
  const check = () => expect([copy, JSON.parse(text.value), JSON.parse(rendered)]).toEqual(Array(3).fill(asJson(root)));
  return { heard, stops, check, read: () => text.value };
}

function failIn(root, run) {
  const error = new Error("no");
  expect(() =>
    transaction(root, () => {
      run();
      throw error;
    }),
  ).toThrow(error);
}

async function check(commands, { allowsCycles, manual }) {
  const pool = createPool();
  const [root] = pool;
  const { heard = [], stops = [], check, read } = allowsCycles ? {} : createWitnesses(root);
  // A second history records the undos of the first as changes.
  const [history, witness] = [createHistory(root, { manual }), createHistory(root, { limit: Infinity })];
  const changes = [];
  stops.push(
    history.stop,
    witness.stop,
    observe(root, ({ key }) => void changes.push(key), { deep: true }),
  );
  const run = (list) => list.forEach((edit) => applyEdit(pool, edit, allowsCycles));
  const asStep = manual ? history.step : (make) => make();
  const look = () => describeGraph(root).join("\n");
  const states = [look()];
  let at = 0;

  function travel(name) {
    const to = at + (name === "undo" ? -1 : 1);
    const expected = states[to] ?? look();
    history[name]();
    if (to in states) at = to;
    expect(look()).toBe(expected);
  }
  function cancel(list) {
    const [before, gesture] = [look(), history.begin()];
    run(list);
    gesture.cancel();
    expect(look()).toBe(before);
  }
  const COMMANDS = {
    edit: (first) => asStep(() => run(first)),
    join: (first, second) => history.step(() => (run(first), history.step(() => run(second)))),
    nest: (first, second) => transaction(root, () => asStep(() => (run(first), failIn(root, () => run(second))))),
    fail: (first, second) =>
      failIn(root, () => {
        asStep(() => run(first));
        if (second.length % 2) read?.();
        transaction(root, () => run(second));
      }),
    cancel,
    cancelInside: (first, second) => history.step(() => (run(first), cancel(second))),
    repaint: run,
    undo: (count) => Array.from({ length: count }, () => travel("undo")),
    redo: (count) => Array.from({ length: count }, () => travel("redo")),
  };

  try {
    for (const [name, first, second] of commands) {
      const before = look();
      changes.length = heard.length = 0;
      COMMANDS[name](first, second);
      await null;
      if (name === "fail") expect([look(), changes, heard]).toEqual([before, [], []]);
      if (/edit|join|nest|cancelInside/.test(name) && look() !== before) states.splice(++at, Infinity, look());
      expect([history.canUndo, history.canRedo]).toEqual([at > 0, at < states.length - 1]);
      check?.();
    }
    while (witness.canUndo) witness.undo();
    expect(look()).toBe(states[0]);
    await null;
    check?.();
  } finally {
    for (const stop of stops) stop();
  }
}

test.each([
  ["with cycles", 1440, { allowsCycles: true }],
  ["beside patches, a computed value and an effect", 720, {}],
  ["under manual, with writes between the steps", 1440, { allowsCycles: true, manual: true }],
])(
  "undo, redo, cancel and a failed transaction give the same objects in the same order, %s",
  async (_, count, mode) => {
    const others = ["fail", "nest", "join", "cancel", "cancelInside", ...(mode.manual ? ["repaint", "repaint"] : [])];
    await fc.assert(
      fc.asyncProperty(commandsOf(...others), (list) => check(list, mode)),
      { ...SEED, numRuns: runs(count, count / 30) },
    );
  },
);

test("any run of splices and writes to one array is one exact step, or none", () => {
  const [index, item] = [fc.nat(14), fc.nat(2)];
  const write = fc.oneof(fc.tuple(index, fc.nat(3), fc.array(item, { maxLength: 3 })), fc.tuple(index, item));
  const property = (parts) => {
    const list = [0, 1, 2, 0, 1, 2, 0, 0, 0, 1, 1, 1];
    const before = list.slice();
    const history = createHistory(list, { manual: true });
    const run = ([at, count, added]) => (added ? list.splice(at, count, ...added) : (list[at] = count));
    history.step(() => parts.forEach((writes) => history.step(() => writes.forEach(run))));
    const after = list.slice();
    const seen = [history.canUndo, (history.undo(), list.slice()), (history.redo(), list.slice())];
    history.stop();
    expect(seen).toStrictEqual([after.join() !== before.join(), before, after]);
  };
  const parts = fc.array(fc.array(write, { maxLength: 6 }), { maxLength: 3 });
  fc.assert(fc.property(parts, property), { ...SEED, numRuns: runs(12_000, 400) });
});
