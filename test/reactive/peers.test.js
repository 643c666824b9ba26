// Seeded programs whose effects also write, run by us, by Vue and by MobX. Wherever those two end in the same state, so
// must we. docs/coming-from.md lists where we differ on purpose; the programs here have none of that.
import * as vue from "@vue/reactivity";
import { effect } from "babel-plugin-onwrite/reactive";
import { batch } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import * as mobx from "mobx";
import { expect, test } from "vitest";
import { runs } from "../support/long.js";
import { SEED } from "../support/runtime.js";

mobx.configure({ enforceActions: "never" });

function vueEffect(run, queue) {
  const runner = vue.effect(run, { scheduler: () => queue.add(runner) });
  return () => vue.stop(runner);
}

/** Each gives a state, the function that starts an effect, and the one that makes writes and runs the effects. */
const LIBRARIES = {
  onwrite: (state) => [state, effect, batch],
  MobX: (state) => [mobx.observable(state), mobx.autorun, mobx.runInAction],
  Vue(state) {
    const queue = new Set();
    function write(run) {
      run();
      for (const runner of queue) if (queue.delete(runner)) runner();
    }
    return [vue.reactive(state), (run) => vueEffect(run, queue), write];
  },
};

const mark = (set, name, isOn) => (isOn ? set.add(name) : set.delete(name));

/** The effect with the number `id` writes only to its own cell and its own errors, and reads only earlier cells. */
const EFFECTS = [
  (s, id, from) => (s.cells[id] = s.cells[from] * 2 + 1),
  // The maximum of another effect's cell would keep a passing value, and so depend on the order of the effects.
  (s, id) => s.cells[0] > s.cells[id] && (s.cells[id] = s.cells[0]),
  (s, id, from) => (s.cells[id] = s.cells[from] % 2 ? s.list.length : s.cells[0]),
  (s, id, from) => (s.boxes[id] = { n: s.cells[from] }),
  (s, id, from) => (s.cells[id] = s.boxes[from]?.n ?? 0),
  (s, id) => (s.cells[id] = s.list.reduce((sum, n) => sum + n, 0)),
  (s, id, from) => (mark(s.errors, id, s.cells[from] > 4), (s.shown[id] = s.errors.size)),
  (s, id, from) => {
    s.shown[id] = [...s.errors].filter((other) => other !== id).length;
    if (s.cells[from] < 3) s.errors.add(id);
    else s.errors.delete(id);
  },
  (s, id, from) => {
    if (s.cells[from] % 3) s.byId.set(id, s.cells[from]);
    else s.byId.delete(id);
    s.shown[id] = [...s.byId.values()].sort().join();
  },
  // Corrections, of what the program itself writes.
  (s, id) => (s.input.limited > 5 && (s.input.limited = 5), (s.shown[id] = s.input.limited)),
  (s, id) => ((s.input.angle %= 4), (s.shown[id] = s.input.angle)),
  (s) => s.list.length > 3 && s.list.splice(0, s.list.length - 3),
];

const WRITES = [
  (s, n) => (s.cells[0] = n),
  (s, n) => (s.input.limited = n),
  (s, n) => (s.input.angle = n),
  (s, n) => s.list.push(n),
  (s) => s.list.pop(),
];

const program = fc.record({
  effects: fc.array(fc.tuple(fc.nat(EFFECTS.length - 1), fc.nat(7)), { minLength: 2, maxLength: 8 }),
  isReversed: fc.boolean(),
  steps: fc.array(fc.array(fc.tuple(fc.nat(WRITES.length - 1), fc.nat(9)), { minLength: 1, maxLength: 3 })),
});

/** The state after each step. */
function run(library, { effects, isReversed, steps }) {
  const cells = Array(effects.length + 1).fill(0);
  const initial = { cells, input: { limited: 0, angle: 0 }, list: [], boxes: {}, shown: {} };
  const [s, start, write] = library({ ...initial, errors: new Set(), byId: new Map() });
  const bodies = effects.map(
    ([kind, from], index) =>
      () =>
        void EFFECTS[kind](s, index + 1, from % (index + 1)),
  );
  const stops = [];
  for (const body of isReversed ? bodies.reverse() : bodies) write(() => stops.push(start(body)));
  const states = steps.map((writes) => {
    write(() => writes.forEach(([kind, n]) => WRITES[kind](s, n)));
    return JSON.stringify([s.cells, s.input, s.list, s.shown, [...s.errors].sort()]);
  });
  stops.forEach((stop) => stop());
  return states;
}

test("effects that write end in the state on which Vue and MobX agree", () => {
  const numRuns = runs(5000, 200);
  let agreed = 0;
  const property = fc.property(program, (given) => {
    const [ours, ofMobx, ofVue] = Object.values(LIBRARIES).map((library) => run(library, given));
    if (String(ofMobx) !== String(ofVue)) return;
    agreed++;
    expect(ours).toEqual(ofMobx);
  });
  fc.assert(property, { ...SEED, numRuns });
  expect(agreed).toBeGreaterThan(numRuns / 2);
});
