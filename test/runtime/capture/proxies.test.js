// Objects that react to being looked at.
import { effect, reactive, ref, stop } from "@vue/reactivity";
import { observe, on, patches } from "babel-plugin-onwrite/runtime";
import { produce } from "immer";
import { autorun, observable, runInAction } from "mobx";
import { describe, expect, test } from "vitest";
import { brief, heard, untilTestEnds } from "../../support/runtime.js";

function heardOnAny(key) {
  const log = [];
  const end = on(key, (change) => void (change.target === log || (log[log.length] = brief(change))));
  untilTestEnds(end);
  return () => (end(), log.slice());
}

test("a trap that passes the write on gives one record and one patch", async () => {
  const proxy = new Proxy(
    { n: 0 },
    { set: (target, key, value, receiver) => Reflect.set(target, key, value, receiver) },
  );
  const [log, calls] = [heard(proxy), []];
  untilTestEnds(patches(proxy, (operations) => calls.push(...operations)));
  proxy.n = 1;
  await null;
  proxy.n = 2;
  await null;
  expect([log, calls.map(({ value }) => value)]).toEqual([
    [
      ["update", "n", 0, 1],
      ["update", "n", 1, 2],
    ],
    [1, 2],
  ]);
});

describe.each([
  ["on", () => heardOnAny("*")],
  [
    "deep",
    (root) =>
      (
        (log) => () =>
          log
      )(heard(root, { deep: true })),
  ],
])("%s", (_, listen) => {
  test("runs no trap, and reports what the line knows", () => {
    let traps = "";
    const spy = (target) => new Proxy(target, new Proxy({}, { get: (_, trap) => void (traps += ` ${trap}`) }));
    const create = () => ({ o: spy({ x: 0 }), list: spy([1]), heir: Object.create(spy({})) });
    const work = ({ o, list, heir }) => {
      traps = "";
      o.x = 1;
      delete o.x;
      Object.defineProperty(o, "y", { value: 2 });
      list.push(3);
      list.pop();
      heir.z = 4;
      return traps;
    };
    const alone = work(create());
    const root = create();
    traps = "";
    const finish = listen(root);
    const [whileSubscribing, whileWriting] = [traps, work(root)];
    const log = finish();
    expect([whileSubscribing, whileWriting]).toEqual(["", alone]);
    expect(log).toEqual([
      ["update", "x", undefined, 1],
      ["delete", "x", undefined, undefined],
      ["update", "y", undefined, 2],
      ["splice", undefined, [], [3]],
      ["splice", undefined, [3], []],
      ["update", "z", undefined, 4],
    ]);
  });

  test.each([
    [
      "Vue",
      () => ({ slots: reactive(["a"]), state: reactive({}), box: ref(0) }),
      (run) => stop.bind(null, effect(run)),
      (run) => run(),
    ],
    [
      "MobX",
      () => ({ slots: observable(["a"]), state: observable({}), box: observable({ value: 0 }, {}, { proxy: false }) }),
      autorun,
      runInAction,
    ],
  ])("adds no dependency to an effect of %s", (_, create, watch, act) => {
    const root = create();
    const { slots, state, box } = root;
    const finish = listen(root);
    let runs = 0;
    const end = watch(() => {
      runs++;
      slots[0] = "default";
      state.status = "loading";
      box.value = 1;
    });
    act(() => {
      slots[0] = "chosen";
      slots.push("more");
      state.status = "done";
      box.value = 2;
    });
    end();
    const values = finish().map(([, , , value]) => value);
    expect([runs, slots[0], state.status, box.value]).toEqual([1, "chosen", "done", 2]);
    expect(values).toEqual(["default", "loading", 1, "chosen", ["more"], "done", 2]);
  });
});

test("an immer draft is reported, and its result keeps what it shares", () => {
  const base = { items: [1], other: {} };
  const finish = heardOnAny("*");
  const next = produce(base, (draft) => {
    draft.items.push(2);
    draft.n = 1;
  });
  expect(finish()).toEqual([
    ["splice", undefined, [], [2]],
    ["update", "n", undefined, 1],
  ]);
  expect([next, next.other === base.other]).toEqual([{ items: [1, 2], other: {}, n: 1 }, true]);
});

test.each([
  [
    "observe",
    (o) =>
      (
        (log) => () =>
          log
      )(heard(o, { key: "v" })),
    [0, 50, 50, 10],
  ],
  ["on", () => heardOnAny("v"), [undefined, 50, undefined, 10]],
])("%s hears both writes, in order, when a listener writes while a setter runs", (_, listen, expected) => {
  const o = {
    _v: 0,
    get v() {
      return this._v;
    },
    set v(value) {
      this._v = value;
    },
  };
  untilTestEnds(observe(o, "_v", ({ value }) => value > 10 && (o.v = 10)));
  const finish = listen(o);
  o.v = 50;
  expect(finish().flatMap((change) => change.slice(2))).toEqual(expected);
});
