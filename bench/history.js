// One edit, its undo and its redo, for us and for the libraries that undo with patches of copies.
import assert from "node:assert/strict";
import { fastest, loadProgram, saveProgram } from "./tools.js";

const ROWS_IN_GROUP = 98;
const STEPS = 200;

/** Each changes one row of a group. */
export const EDITS = {
  field: { label: "a field", source: "state.groups[group].rows[7].value = value" },
  insertion: { label: "an insertion", source: "state.groups[group].rows.splice(7, 0, { id: 0, value })" },
};

export function prepare(compile) {
  const code = Object.entries(EDITS)
    .map(([name, { source }]) => `export function ${name}(state, group, value) { ${source}; }`)
    .concat(`export function shorten(rows) { if (rows.length > ${ROWS_IN_GROUP}) rows.length = ${ROWS_IN_GROUP}; }`)
    .join("\n");
  saveProgram("history-plain", code);
  saveProgram("history-compiled", compile(code, "history.js"));
}

/** For a library that gives a new state, with patches to it and back. */
function onCopies(state, produce, apply) {
  let forward, backward;
  return {
    edit: (change) => ([state, forward, backward] = produce(state, change)),
    undo: () => (state = apply(state, backward)),
    redo: () => (state = apply(state, forward)),
    state: () => state,
  };
}

export const LIBRARIES = {
  async onwrite(state) {
    const { createHistory } = await import("babel-plugin-onwrite/runtime");
    const { undo, redo } = createHistory(state);
    return { edit: (change) => change(state), undo, redo, state: () => state };
  },
  async Immer(state) {
    const { applyPatches, enablePatches, produceWithPatches, setAutoFreeze } = await import("immer");
    enablePatches();
    // Its faster setting, and the default of Mutative.
    setAutoFreeze(false);
    return onCopies(state, produceWithPatches, applyPatches);
  },
  async Mutative(state) {
    const { apply, create } = await import("mutative");
    return onCopies(state, (base, change) => create(base, change, { enablePatches: true }), apply);
  },
};

/** Microseconds for the three, in a tree of `size` objects. */
export async function time(name, editName, size) {
  const { [editName]: write, shorten } = await loadProgram(name === "onwrite" ? "history-compiled" : "history-plain");
  const createGroup = () => ({ rows: Array.from({ length: ROWS_IN_GROUP }, (_, id) => ({ id, value: 0 })) });
  const groups = size / (ROWS_IN_GROUP + 2);
  const { edit, undo, redo, state } = await LIBRARIES[name]({ groups: Array.from({ length: groups }, createGroup) });
  const valueIn = (group) => state().groups[group].rows[7].value;
  let [value, group] = [0, 0];

  function step() {
    value++;
    group = (group + 7) % groups;
    const old = valueIn(group);
    edit((draft) => void write(draft, group, value));
    undo();
    const undone = valueIn(group);
    redo();
    assert.ok(undone === old && valueIn(group) === value);
  }
  // Insertions would otherwise make the groups of the smaller tree grow faster.
  const trim = () => edit((draft) => draft.groups.forEach(({ rows }) => shorten(rows)));
  const prepare = () => editName === "insertion" && (trim(), undo(), redo());
  return (fastest(() => Array.from({ length: STEPS }, step), { prepare }) * 1000) / STEPS;
}
