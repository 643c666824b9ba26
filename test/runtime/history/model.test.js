import { computed, effect } from "babel-plugin-onwrite/reactive";
import { createHistory, observe, patches, transaction } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import jsonPatch from "fast-json-patch";
import { expect, test } from "vitest";
import { describeGraph } from "../../support/graphs.js";
import { SEED } from "../../support/runtime.js";
import { anEdit, applyEdit, createPool } from "./random-edits.js";

const asJson = (value) => JSON.parse(JSON.stringify(value));
const edits = fc.array(anEdit, { minLength: 1, maxLength: 8 });
const command = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(fc.constant("edit"), edits) },
  { weight: 2, arbitrary: fc.tuple(fc.constantFrom("undo", "undo", "redo"), fc.integer({ min: 1, max: 4 })) },
  fc.tuple(fc.constantFrom("fail", "nest"), edits, edits),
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

async function check(commands, allowsCycles) {
  const pool = createPool();
  const [root] = pool;
  const { heard = [], stops = [], check, read } = allowsCycles ? {} : createWitnesses(root);
  // A second history records the undos of the first as changes.
  const [history, witness] = [createHistory(root), createHistory(root, { limit: Infinity })];
  const changes = [];
  stops.push(
    history.stop,
    witness.stop,
    observe(root, ({ key }) => void changes.push(key), { deep: true }),
  );
  const run = (list) => list.forEach((edit) => applyEdit(pool, edit, allowsCycles));
  const states = [describeGraph(root)];
  let at = 0;
  try {
    for (const [name, first, second] of commands) {
      changes.length = heard.length = 0;
      if (name === "edit") run(first);
      else if (name === "fail")
        failIn(root, () => (run(first), second.length % 2 && read?.(), transaction(root, () => run(second))));
      else if (name === "nest") transaction(root, () => (run(first), failIn(root, () => run(second))));
      else {
        for (let count = 0; count < first; count++) {
          history[name]();
          at = Math.max(0, Math.min(states.length - 1, at + (name === "undo" ? -1 : 1)));
          expect(describeGraph(root)).toEqual(states[at]);
        }
      }
      await null;
      if (name === "fail") expect([describeGraph(root), changes, heard]).toEqual([states[at], [], []]);
      // A setter may get a record although it changed nothing. The fields that it does change have their own.
      const isStep = changes.some((key) => key !== "#doubled" && key !== "limit") && /edit|nest/.test(name);
      if (isStep) states.splice(++at, Infinity, describeGraph(root));
      expect([history.canUndo, history.canRedo]).toEqual([at > 0, at < states.length - 1]);
      check?.();
    }
    while (witness.canUndo) witness.undo();
    expect(describeGraph(root)).toEqual(states[0]);
    await null;
    check?.();
  } finally {
    for (const stop of stops) stop();
  }
}

test.each([
  ["with cycles", true],
  ["beside patches, a computed value and an effect", false],
])("undo, redo and a failed transaction give the same objects in the same order, %s", async (_, allowsCycles) => {
  const commands = fc.array(command, { minLength: 5, maxLength: 25, size: "max" });
  const numRuns = allowsCycles ? 300 : 100;
  await fc.assert(
    fc.asyncProperty(commands, (list) => check(list, allowsCycles)),
    { ...SEED, numRuns },
  );
});
