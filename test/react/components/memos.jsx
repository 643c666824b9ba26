import { effect } from "babel-plugin-onwrite/reactive";
import { createElement, StrictMode, useEffect, useMemo, useState } from "react";
import { hasCompiler } from "test-setup";
import { expect, onTestFinished, test, vi } from "vitest";
import { load } from "./fast-refresh.js";
import { mount } from "./mount.js";

const sum = vi.fn((list) => list.reduce((total, item) => total + item, 0));
const callsOf = (view, write) => (sum.mockClear(), [view.after(write), sum.mock.calls.length]);

function Sums({ s }) {
  const a = useMemo(() => sum(s.a), [s]);
  const b = useMemo(() => sum(s.b), [s]);
  return <p>{`${s.label} ${a} ${b}`}</p>;
}

test("useMemo computes again when what it read changes, and only then", () => {
  const s = { label: "x", a: [1], b: [2] };
  const view = mount(<Sums s={s} />);
  expect(
    [() => s.a.push(2), () => (s.label = "y"), () => (s.b = [5]), () => s.a[0]++].map((write) => callsOf(view, write)),
  ).toEqual([
    ["x 3 2", 1],
    ["y 3 2", 0],
    ["y 3 5", 1],
    ["y 4 5", 1],
  ]);
});

function Helped({ s }) {
  return (
    <p>
      <b>{sum(s.a)}</b>
      <i>{s.label}</i>
    </p>
  );
}

test("React Compiler keeps its memoisation", () => {
  const s = { label: "x", a: [1] };
  const view = mount(<Helped s={s} />);
  expect([callsOf(view, () => (s.label = "y")), callsOf(view, () => s.a.push(2))]).toEqual([
    ["1y", hasCompiler ? 0 : 1],
    ["3y", 1],
  ]);
});

const store = { count: 1, list: [1], isOn: true };
const seen = [];

function useDouble() {
  const { count } = store;
  return { double: count * 2 };
}

function FromModule() {
  const count = store.count;
  const { double } = useDouble();
  const total = sum(store.list);
  let label = "off";
  if (store.isOn) label = "on";
  useEffect(() => void seen.push(count), [count]);
  return <p>{[count, double, total, label].join()}</p>;
}

test("what was read from a module's object is no constant", () => {
  const view = mount(<FromModule />);
  const edits = [() => store.count++, () => store.list.push(4), () => (store.isOn = false)];
  expect([edits.map(view.after), seen]).toEqual([
    ["2,4,1,on", "2,4,5,on", "2,4,5,off"],
    [1, 2],
  ]);
});

class Counter {
  #steps = [];
  constructor() {
    if (!this.#steps.length) this.step();
  }
  step() {
    this.#steps.push(1);
  }
  get count() {
    return this.#steps.length;
  }
}

function OwnStores() {
  const first = useMemo(() => new Counter(), []);
  const second = useMemo(() => {
    const counter = new Counter();
    counter.step();
    return counter;
  }, []);
  return (
    <p onClick={() => [first, second].forEach((counter) => counter.step())}>
      {first.count},{second.count}
    </p>
  );
}

test("a store that useMemo made is not made again when it changes", () => {
  const view = mount(
    <StrictMode>
      <OwnStores />
    </StrictMode>,
  );
  const click = () => view.container.firstChild.click();
  expect([view.after(click), view.after(click)]).toEqual(["2,3", "3,4"]);
});

class Form {
  #notes = [];
  constructor(user) {
    this.name = user.name;
  }
  type(note) {
    this.#notes.push(note);
  }
  get text() {
    return `${this.name}:${this.#notes.join("")}`;
  }
}

const guest = { name: "a" };

function EditOnce({ user }) {
  const form = useMemo(() => new Form(user), []);
  return <p onClick={() => form.type("!")}>{form.text}</p>;
}

function EditUser({ user }) {
  const form = useMemo(() => new Form(user), [user]);
  return <p onClick={() => form.type("!")}>{form.text}</p>;
}

function EditGuest() {
  const { name } = guest;
  const draft = useMemo(() => ({ name, notes: [] }), []);
  return <p onClick={() => draft.notes.push("!")}>{`${draft.name}:${draft.notes.join("")}`}</p>;
}

test.each([EditOnce, EditUser, EditGuest])("a memo's result that has been written to is state (%#)", (Edit) => {
  guest.name = "a";
  const view = mount(
    <StrictMode>
      <Edit user={guest} />
    </StrictMode>,
  );
  const click = () => view.container.firstChild.click();
  expect([click, () => (guest.name = "b"), click].map(view.after)).toEqual(["a:!", "a:!", "a:!!"]);
});

test("such a result is still made again for other dependencies", () => {
  const view = mount(<EditUser user={{ name: "a" }} />);
  view.after(() => view.container.firstChild.click());
  expect(view.show(<EditUser user={{ name: "b" }} />)).toBe("b:");
});

class Row {
  isOpen = false;
  constructor({ title }) {
    this.title = title;
  }
}

const todos = { list: [] };
const open = (row) => (row.isOpen = true);
const listOf = (rows) => <p onClick={() => open(rows[0])}>{rows.map(({ title }) => title)}</p>;

function Rows() {
  const rows = todos.list.map((todo) => new Row(todo));
  return listOf(rows);
}

function MemoisedRows() {
  const rows = useMemo(() => todos.list.map((todo) => new Row(todo)), []);
  return listOf(rows);
}

function Summary() {
  const form = new Row({ title: todos.list.map(({ title }) => title).join("") });
  return <p onClick={() => open(form)}>{form.title}</p>;
}

test.each([Rows, MemoisedRows, Summary])("a write to a derived row does not stop it from following (%#)", (List) => {
  todos.list = [{ title: "a" }];
  const view = mount(<List />);
  view.after(() => view.container.firstChild.click());
  expect(view.after(() => todos.list.push({ title: "b" }))).toBe("ab");
});

const sorted = (list) => list.sort().join();

function Sorted({ s }) {
  const odd = useMemo(() => s.list.filter((n) => n % 2), [s]);
  return <p>{sorted(odd)}</p>;
}

test("a render's write does not turn a memo's result into state", () => {
  const s = { list: [5, 2, 3] };
  const view = mount(<Sorted s={s} />);
  expect([() => s.list.push(1), () => s.list.push(7)].map(view.after)).toEqual(["1,3,5", "1,3,5,7"]);
});

function Saving({ create }) {
  const [counter] = useState(create);
  return <p onClick={() => counter.step()}>{counter.count}</p>;
}

test("an effect made in an initial state does not belong to the render", () => {
  const saved = [];
  function create() {
    const counter = new Counter();
    onTestFinished(effect(() => void saved.push(counter.count)));
    return counter;
  }
  const view = mount(<Saving create={create} />);
  for (let count = 0; count < 2; count++) view.after(() => view.container.firstChild.click());
  expect(saved).toEqual([1, 2, 3]);
});

function rowsOf(s) {
  if (!s.rows) s.rows = [];
  return s.rows;
}

function Lazy({ s }) {
  const summary = useMemo(() => ({ rows: rowsOf(s), count: rowsOf(s).length }), [s]);
  return <p>{summary.count}</p>;
}

test("an object that a memo made and left in the store is followed", () => {
  const s = {};
  expect(mount(<Lazy s={s} />).after(() => s.rows.push(1))).toBe("1");
});

function Early({ s }) {
  const parts = [];
  if (s.list.length > 1) {
    parts.push(s.list.join("+"));
    if (s.list.length > 2) return <i>{parts}</i>;
  }
  let parsed;
  try {
    parsed = parse(s);
  } catch {
    parsed = "bad";
  }
  return (
    <b>
      {parts}={parsed}
    </b>
  );
}
const parse = (s) => JSON.parse(s.text);

test("early returns and caught errors", () => {
  const s = { list: [1], text: "{" };
  const view = mount(<Early s={s} />);
  const edits = [
    () => s.list.push(2),
    () => (s.text = "7"),
    () => s.list.push(3),
    () => (s.text = "8"),
    () => s.list.pop(),
  ];
  expect(edits.map(view.after)).toEqual(["1+2=bad", "1+2=7", "1+2+3", "1+2+3", "1+2=8"]);
});

test("compiler output of a shape that we do not know is still right", () => {
  const code = `import { c as _c } from "react-compiler-runtime";
    export function Total({ list }) {
      const $ = _c(2);
      return $[0] === list ? $[1] : (($[0] = list), ($[1] = list.join()));
    }`;
  const { Total } = load(code, { hasCompiler: false });
  const list = [1];
  const view = mount(createElement(Total, { list }));
  expect([view.after(() => list.push(2)), view.after(() => list.push(3))]).toEqual(["1,2", "1,2,3"]);
});

test("a component may declare a function's name twice", () => {
  const code = `export function Twice() {
      const early = [a(), b(), b.name];
      var a = 1;
      function a() { return a.length; }
      function b() { return "first"; }
      function b() { return "second"; }
      return [...early, a].join();
    }`;
  const { Twice } = load(code, { hasCompiler: false });
  expect(mount(createElement(Twice)).container.textContent).toBe("0,second,b,1");
});
