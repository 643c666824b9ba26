// @vitest-environment jsdom
import { useComputed } from "babel-plugin-onwrite/react";
import { act, createElement } from "react";
import { createRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { expect, test, vi } from "vitest";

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
