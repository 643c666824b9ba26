// @vitest-environment jsdom
import { useComputed, useObserved } from "babel-plugin-onwrite/react";
import { act, createElement } from "react";
import { createRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { expect, onTestFinished, test, vi } from "vitest";

globalThis.IS_REACT_ACT_ENVIRONMENT = true;

test("useComputed renders again only when its value, or a dependency, changes", () => {
  const prices = [5];
  const Count = vi.fn(({ above }) => useComputed(() => prices.filter((price) => price > above).length, [above]));
  expect(renderToString(createElement(Count, { above: 0 }))).toBe("1");
  const container = document.createElement("div");
  const root = createRoot(container);
  const after = (action) => {
    Count.mockClear();
    act(() => void action());
    return [container.textContent, Count.mock.calls.length];
  };
  expect([
    after(() => root.render(createElement(Count, { above: 3 }))),
    after(() => prices.push(1)),
    after(() => prices.push(9)),
    after(() => root.render(createElement(Count, { above: 0 }))),
  ]).toEqual([
    ["1", 1],
    ["1", 0],
    ["2", 1],
    ["3", 1],
  ]);
  act(() => root.unmount());
});

function mount(Component) {
  const container = document.createElement("div");
  const root = createRoot(container);
  act(() => root.render(createElement(Component)));
  onTestFinished(() => act(() => root.unmount()));
  return (write) => (act(() => void write()), container.textContent);
}

test("useComputed renders when the collection that it gave is changed in place", () => {
  const s = { list: [1] };
  const after = mount(() => useComputed(() => s.list, [s]).join());
  expect(after(() => s.list.push(2))).toBe("1,2");
});

test("useComputed may make rows that count themselves", () => {
  class Row {
    static next = 0;
    id = Row.next++;
  }
  const names = ["a"];
  const after = mount(() =>
    useComputed(() => names.map(() => new Row()), [])
      .map(({ id }) => id)
      .join(),
  );
  expect(after(() => names.push("b"))).toBe("1,2");
});

test("useObserved follows what a getter reads", () => {
  const cart = {
    rows: [{ price: 1 }],
    get total() {
      return this.rows.reduce((sum, { price }) => sum + price, 0);
    },
  };
  const after = mount(() => useObserved(cart, "total"));
  expect([after(() => cart.rows.push({ price: 2 })), after(() => cart.rows[0].price++)]).toEqual(["3", "4"]);
});
