import { computed, effect } from "babel-plugin-onwrite/reactive";
import { expect, test } from "vitest";
import { shared } from "../../dist/runtime/state/shared.js";
import { becomesTrue, collectGarbage, isCollected } from "../support/runtime.js";

const lasting = { n: 0 };
const bump = () => void lasting.n++;

test("an ended effect goes, with what it read, even if its end is kept", async () => {
  let end;
  const make = () => {
    const read = { n: 0 };
    end = effect(() => void (lasting.n + read.n));
    bump();
    end();
    return read;
  };
  expect([await isCollected(make), typeof end]).toEqual([true, "function"]);
});

test("an unused computed value goes while what it read lives on, and the gate shuts", async () => {
  const make = () => {
    const owner = { inner: computed(() => lasting.n + Number(!owner)), outer: computed(() => owner.inner.value) };
    void owner.outer.value;
    expect(shared.gate).not.toBe(0);
    return owner;
  };
  expect(await isCollected(make)).toBe(true);
  await becomesTrue(() => !shared.gate);
  expect(shared.gate).toBe(0);
});

test("a computed value that only an effect uses stays", async () => {
  const o = { n: 0 };
  let runs = 0;
  const end = effect(() => void (runs += computed(() => (o.n > 5 ? 10 : 1)).value));
  await collectGarbage();
  o.n = 1;
  o.n = 6;
  end();
  expect(runs).toBe(11);
});
