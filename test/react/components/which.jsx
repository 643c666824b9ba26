// Which functions are tracked as components.
import * as React from "react";
import { createElement, forwardRef, memo, useState } from "react";
import { react } from "test-setup";
import { expect, test } from "vitest";
import { load } from "./fast-refresh.js";
import { mount } from "./mount.js";

function field({ s }, ref) {
  return <i ref={ref}>{s.v}</i>;
}
const row = ({ s }) => <i>{s.v}</i>;
const Card = Object.assign(({ s }) => <i>{s.v}</i>, { Title: row });
const Label = Object.assign(({ s }) => s.v, {});
function annotated({ s }) {
  "use onwrite";
  return s.v;
}

test.each([forwardRef(field), memo(row), Card, Label, annotated])("it is tracked (%#)", (Shown) => {
  const s = { v: "a" };
  expect(mount(<Shown s={s} />).after(() => (s.v = "b"))).toBe("b");
});

// onwrite-ignore
function Library({ rows, render }) {
  "use no memo";
  useState();
  return rows.map((text) => render(text, `/${text}`));
}

function Link(label, href) {
  "use no memo";
  return (
    <a key={href} href={href}>
      {label}
    </a>
  );
}

test("a function that takes an href gets no hook", () => {
  const view = mount(<Library rows={["a", "b"]} render={Link} />);
  expect(view.show(<Library rows={["a"]} render={Link} />)).toBe("a");
});

test.each([
  ["", '"use onwrite";', "ba"],
  ['"use onwrite";', "", "bb"],
  ["", "", "aa"],
])('with "annotation", only what has the directive counts (%#)', (ofFile, ofFirst, text) => {
  const code = `${ofFile} import { useMemo } from "react";
    const useValue = (s) => useMemo(() => s.v, [s]);
    export function First({ s }) { ${ofFirst} return <i>{useValue(s)}</i>; }
    export function Second({ s }) { return <i>{useValue(s)}</i>; }`;
  const { First, Second } = load(code, { options: { components: "annotation" } });
  const s = { v: "a" };
  const view = mount([First, Second].map((type, key) => createElement(type, { key, s })));
  expect(view.after(() => (s.v = "b"))).toBe(text);
});

test.each([
  "export default (v) => v == null",
  "const f = (v) => v == null; export default f",
  "export default () => false",
])("a compiled function that reads nothing is no unseen code: %s", (code) => {
  const [s, seen] = [{ inner: { n: 0 } }, []];
  const Asks = ({ ask }) => (seen.push(ask(s)), null);
  mount(<Asks ask={load(code).default} />).after(() => s.inner.n++);
  expect(seen).toEqual([false]);
});

if (react === "18")
  test("a renderer that lacks useSyncExternalStore renders, untracked", () => {
    const { ReactCurrentDispatcher: dispatcher } = React.__SECRET_INTERNALS_DO_NOT_USE_OR_YOU_WILL_BE_FIRED;
    const { current } = dispatcher;
    dispatcher.current = { useRef: () => ({ current: undefined }) };
    try {
      expect(annotated({ s: { v: "a" } }, {})).toBe("a");
    } finally {
      dispatcher.current = current;
    }
  });
