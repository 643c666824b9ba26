// Run with the loader: node undo-models.js MODEL SEEDS. It prints how many steps it has made, or fails.
import assert from "node:assert/strict";
import { createHistory, transaction } from "babel-plugin-onwrite/runtime";
import { createRandom, MODELS } from "./models.js";

const [name, seeds] = process.argv.slice(2);
const { create, edits, repaint, serialise } = await MODELS[name]();

function check(seed) {
  const random = createRandom(seed);
  const model = create();
  const history = createHistory(model, { manual: true });
  const edit = () => Array.from({ length: 1 + random.below(3) }, () => random.pick(edits)(model, random));
  const look = () => JSON.stringify([repaint(model), serialise(model)]);
  /** What the model showed after each step. */
  const states = [look()];
  let [at, stepCount] = [0, 0];

  function step() {
    // An edit may happen to change nothing. The mark makes sure that each is a step.
    history.step(() => (edit(), mark(model, ++stepCount)));
    states.splice(++at, Infinity, look());
  }
  function goTo(index) {
    while (at !== index) {
      if (at > index) history.undo();
      else history.redo();
      at += Math.sign(index - at);
      assert.equal(look(), states[at], `seed ${seed}, step ${at}`);
      assert.deepEqual([history.canUndo, history.canRedo], [at > 0, at < states.length - 1]);
    }
  }
  function failAndCancel() {
    const fail = () => (edit(), repaint(model), JSON.parse("{"));
    assert.throws(() => history.step(() => transaction(model, fail)), SyntaxError);
    assert.equal(look(), states[at], `seed ${seed}, after a failed transaction`);
    const gesture = history.begin();
    for (let move = 0; move < 3; move++) (edit(), repaint(model));
    gesture.cancel();
    assert.equal(look(), states[at], `seed ${seed}, after a cancelled gesture`);
  }

  for (let round = 0; round < 2; round++) {
    for (let count = 0; count < 8; count++) step();
    goTo(0);
    goTo(states.length - 1);
    goTo(random.below(states.length - 1));
    failAndCancel();
    goTo(at + 1);
  }
  goTo(0);
  history.stop();
  return stepCount;
}

function mark(model, count) {
  model.stepCount = count;
}

let steps = 0;
for (let seed = 1; seed <= Number(seeds); seed++) steps += check(seed);
console.log(`${steps} steps`);
