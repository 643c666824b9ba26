// @vitest-environment jsdom
import { useObserved } from "babel-plugin-onwrite/react";
import { listenerCount } from "babel-plugin-onwrite/runtime";
import { act, createElement, lazy, startTransition, StrictMode, Suspense, useLayoutEffect, useMemo } from "react";
import { createRoot, hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { expect, onTestFinished, test, vi } from "vitest";

globalThis.IS_REACT_ACT_ENVIRONMENT = true;

function mount(Component, props) {
  const container = document.createElement("div");
  const root = createRoot(container);
  const render = (next) => act(() => root.render(createElement(StrictMode, null, createElement(Component, next))));
  const unmount = () => act(() => root.unmount());
  render(props);
  onTestFinished(unmount);
  return { render, unmount, after: (write) => (act(() => void write()), container.textContent) };
}

const useSum = (list) => useMemo(() => list.reduce((sum, item) => sum + item, 0), [list]);

test("a mutated array shows its new sum, also when memoised", () => {
  const list = [1];
  const view = mount(() => useSum(useObserved(list)));
  expect([view.after(() => list.push(2)), view.after(() => (list[0] = 5))]).toEqual(["3", "7"]);
});

test("a key follows the collection that it holds, and nothing stays subscribed", () => {
  const [first, second] = [[1], [10]];
  const cart = { items: first };
  const view = mount(() => useSum(useObserved(cart, "items")));
  expect([
    view.after(() => first.push(2)),
    view.after(() => (cart.items = second)),
    view.after(() => second.push(1)),
  ]).toEqual(["3", "10", "11"]);
  expect([cart, first, second].map(listenerCount)).toEqual([1, 0, 1]);
  view.unmount();
  expect([cart, first, second].map(listenerCount)).toEqual([0, 0, 0]);
});

test("an instance keeps its private fields and methods", () => {
  class Counter {
    #count = 0;
    get count() {
      return this.#count;
    }
    bump() {
      this.#count++;
    }
  }
  const counter = new Counter();
  let shown;
  const view = mount(() => {
    shown = useObserved(counter);
    return useMemo(() => shown.count, [shown]);
  });
  expect([view.after(() => counter.bump()), view.after(() => shown.bump())]).toEqual(["1", "2"]);
  expect(() => (shown.other = 1)).toThrow("on the observed object");
});

test("deep hears nested changes, and another key causes no render", () => {
  const state = { user: { address: { city: "Oslo" } }, other: 0 };
  const City = vi.fn(() => useObserved(state, "user", { deep: true }).address.city);
  const view = mount(City);
  expect(view.after(() => (state.user.address.city = "Lima"))).toBe("Lima");
  City.mockClear();
  view.after(() => state.other++);
  expect(City).not.toHaveBeenCalled();
});

test("a new target replaces the old one", () => {
  const [a, b] = [{ n: 1 }, { n: 2 }];
  const view = mount(({ target }) => useObserved(target, "n"), { target: a });
  view.render({ target: b });
  expect([view.after(() => b.n++), listenerCount(a)]).toEqual(["3", 0]);
});

test("a write between the render and the subscription is shown", () => {
  const list = [];
  const view = mount(() => {
    useLayoutEffect(() => void (list.length || list.push(4)), []);
    return useSum(useObserved(list));
  });
  expect(view.after(() => {})).toBe("4");
});

test("server rendering subscribes to nothing, and hydrates", () => {
  const state = { n: 1 };
  const element = createElement(() => createElement("p", null, useObserved(state).n));
  const container = Object.assign(document.createElement("div"), { innerHTML: renderToString(element) });
  expect([container.innerHTML, listenerCount(state)]).toEqual(["<p>1</p>", 0]);
  const onRecoverableError = vi.fn();
  let root;
  act(() => void (root = hydrateRoot(container, element, { onRecoverableError })));
  act(() => void state.n++);
  expect([container.innerHTML, onRecoverableError.mock.calls]).toEqual(["<p>2</p>", []]);
  act(() => root.unmount());
});

test.each([
  ["a key", (state) => useObserved(state, "n")],
  ["a copy", (state) => useObserved(state).n],
  ["deep", (state) => useObserved(state, { deep: true }).inner.n],
])("cells that mount in a transition never commit two values: %s", async (_, useN) => {
  globalThis.IS_REACT_ACT_ENVIRONMENT = false;
  const state = { n: 0, inner: { n: 0 } };
  const container = document.createElement("div");
  const commits = [];
  let onCommit;
  const committed = new Promise((resolve) => (onCommit = resolve));
  let time = performance.now();
  const clock = vi.spyOn(performance, "now").mockImplementation(() => time);
  function Cell({ index }) {
    const n = useN(state);
    if (index === 0 && !state.n) queueMicrotask(() => (state.n = state.inner.n = 1));
    // React yields once a render has taken 5 ms by this clock.
    time += 10;
    useLayoutEffect(() => {
      commits.push(container.textContent);
      onCommit();
    });
    return n;
  }
  const root = createRoot(container);
  onTestFinished(() => {
    root.unmount();
    clock.mockRestore();
    globalThis.IS_REACT_ACT_ENVIRONMENT = true;
  });
  startTransition(() => root.render([0, 1, 2, 3, 4].map((index) => createElement(Cell, { key: index, index }))));
  await committed;
  expect([...new Set(commits)]).toEqual(["11111"]);
});

test("a plain object's method, called on the result, writes to the object", () => {
  const counter = {
    n: 0,
    increment() {
      this.n++;
    },
  };
  let shown;
  const view = mount(() => (shown = useObserved(counter)).n);
  const { increment } = shown;
  expect([view.after(() => shown.increment()), counter.n, shown.increment]).toEqual(["1", 1, increment]);
});

test.each([(state) => state, (state) => Object.assign(new (class {})(), state)])(
  "under deep, a changed collection has a new identity, its items keep theirs, and writes reach it (%#)",
  (create) => {
    const [todo, other] = [{ title: "a" }, []];
    const state = create({ board: { todos: [todo] }, tags: new Set(), selected: todo, other });
    let shown;
    const view = mount(() => {
      const { board, tags } = (shown = useObserved(state, { deep: true }));
      // This is what React Compiler makes of it.
      return useMemo(() => [...board.todos.map(({ title }) => title), ...tags].join(), [board.todos, tags]);
    });
    expect([
      view.after(() => state.board.todos.push({ title: "b" })),
      view.after(() => (shown.board.todos[0].title = "c")),
      view.after(() => shown.board.todos.push({ title: "d" })),
      view.after(() => shown.board.todos.splice(1, 1)),
      view.after(() => shown.tags.add("x")),
      view.after(() => shown.tags.add("y")),
    ]).toEqual(["a,b", "c,b", "c,b,d", "c,d", "c,d,x", "c,d,x,y"]);
    expect([shown.selected === todo, shown.board.todos[0] === todo, shown.other === other]).not.toContain(false);
    expect([state.board.todos.length, state.tags.size]).toEqual([2, 2]);
  },
);

test("a lazy boundary hydrates with what the server saw, and then shows a write that came before", async () => {
  const cart = { count: 1, items: ["a"] };
  const Badge = () => createElement("b", null, useObserved(cart, "count"));
  const Details = () => createElement("i", null, `${useObserved(cart, "count")} ${useObserved(cart, "items")}`);
  const page = (Inner) =>
    createElement("p", null, createElement(Badge), createElement(Suspense, null, createElement(Inner)));
  const container = Object.assign(document.createElement("div"), { innerHTML: renderToString(page(Details)) });
  const onRecoverableError = vi.fn();
  let load, root;
  const Lazy = lazy(() => new Promise((resolve) => (load = resolve)));
  await act(async () => void (root = hydrateRoot(container, page(Lazy), { onRecoverableError })));
  await act(async () => void (cart.count++, cart.items.push("b")));
  await act(async () => load({ default: Details }));
  expect([container.textContent, onRecoverableError.mock.calls]).toEqual(["22 a,b", []]);
  act(() => root.unmount());
  expect(renderToString(createElement(Badge))).toBe("<b>2</b>");
});
