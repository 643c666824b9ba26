// What a history costs: one edit with its undo and redo, beside the libraries that undo with patches of copies; real
// object models at work; and a write that repeats.
import assert from "node:assert/strict";
import path from "node:path";
import { INCLUDE } from "./models.js";
import { fastest, loadProgram, programFile, root, saveProgram } from "./tools.js";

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
    .concat("export function repeat(object, count) { while (count--) object.value++; }")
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

const MODEL_STEPS = 40;

/** Bundles the models of models.js three times: plain, compiled, and compiled with `reads`. */
export async function prepareModels() {
  const [{ build }, { default: onwrite }] = await Promise.all([
    import("esbuild"),
    import("babel-plugin-onwrite/esbuild"),
  ]);
  const builds = { plain: undefined, compiled: { properties: ["*", "#*"] }, reads: { reads: true } };
  for (const [name, options] of Object.entries(builds)) {
    await build({
      entryPoints: [path.join(root, "bench/models.js")],
      outfile: programFile(`models-${name}`),
      absWorkingDir: root,
      plugins: options ? [onwrite({ include: INCLUDE, ...options })] : [],
      external: ["babel-plugin-onwrite/*"],
      banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
      bundle: true,
      platform: "node",
      format: "esm",
    });
  }
}

/** Each takes the model and the function that repaints it. It gives the functions that make an edit, paint, and end. */
const USES = {
  plain: async () => (_, repaint) => ({ edit: (run) => run(), repaint }),
  async history() {
    const { createHistory } = await import("babel-plugin-onwrite/runtime");
    return (model, repaint) => {
      const { step, stop } = createHistory(model, { manual: true });
      return { edit: step, repaint, stop };
    };
  },
  async computed() {
    const { computed } = await import("babel-plugin-onwrite/reactive");
    return (_, repaint) => {
      const view = computed(repaint);
      return { edit: (run) => run(), repaint: () => view.value };
    };
  },
};

/** Milliseconds for 40 seeded edits of a real model, each followed by a repaint. `use` is a key of `USES`. */
export async function model(name, use) {
  const { MODELS, createRandom } = await loadProgram(
    `models-${{ plain: "plain", history: "compiled", computed: "reads" }[use]}`,
  );
  const [{ create, edits, repaint }, open] = [await MODELS[name](), await USES[use]()];
  let editor, painted;
  function prepare() {
    editor?.stop?.();
    const subject = create();
    editor = open(subject, () => repaint(subject));
    return subject;
  }
  function run(subject) {
    const random = createRandom(1);
    for (let count = 0; count < MODEL_STEPS; count++) {
      editor.edit(() => void random.pick(edits)(subject, random));
      painted = editor.repaint();
    }
  }
  return { milliseconds: fastest(run, { turns: 12, prepare }), painted: JSON.stringify(painted) };
}

const REPEATS = 10_000;

/** Nanoseconds for one more write to the same key, five levels down: under a history, or under a `deep` listener. */
export async function repeatedWrite(use) {
  const { createHistory, observe } = await import("babel-plugin-onwrite/runtime");
  const { repeat } = await loadProgram("history-compiled");
  const leaf = { id: 0, name: "", value: 0 };
  const state = { a: { b: { c: { d: leaf } } } };
  let heard = 0;
  const history = use === "history" ? createHistory(state) : void observe(state, () => heard++, { deep: true });
  const milliseconds = fastest(() => repeat(leaf, REPEATS));
  history?.undo();
  assert.equal(leaf.value, heard);
  return (milliseconds * 1e6) / REPEATS;
}
