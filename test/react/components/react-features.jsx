import * as React from "react";
import { act, Component, startTransition, StrictMode, Suspense, useLayoutEffect, useMemo, useState } from "react";
import { createRoot, hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { becomesTrue, react, shared } from "test-setup";
import { expect, onTestFinished, test, vi } from "vitest";
import { createRenderLog, mount } from "./mount.js";

const { useRenderLog, take } = createRenderLog();
const Count = ({ s }) => <b>{s.n}</b>;

/** Whether any render or memo depends on the object. */
function isRead(object) {
  const sources = shared.tracking.engine.findSources(object);
  return [...(sources?.values() ?? [])].some(({ subs }) => subs);
}

test("a write between the render and the subscription is shown", () => {
  function Eager({ s }) {
    useLayoutEffect(() => void Object.assign(s, { n: 1 }), [s]);
    return <b>{s.n}</b>;
  }
  expect(mount(<Eager s={{ n: 0 }} />).container.textContent).toBe("1");
});

function Cell({ s, useWork }) {
  const text = useMemo(() => String(s.n), [s]);
  useWork();
  return text;
}

test("cells that mount in a transition never commit two values", async () => {
  globalThis.IS_REACT_ACT_ENVIRONMENT = false;
  const [s, commits, container] = [{ n: 0 }, [], document.createElement("div")];
  let time = performance.now();
  vi.spyOn(performance, "now").mockImplementation(() => time);
  const root = createRoot(container);
  onTestFinished(() => {
    root.unmount();
    globalThis.IS_REACT_ACT_ENVIRONMENT = true;
  });
  await new Promise((resolve) => {
    function useWork() {
      "use no memo";
      queueMicrotask(() => (s.n = 1));
      // React yields once a render has taken 5 ms by this clock.
      time += 10;
      useLayoutEffect(() => resolve(commits.push(container.textContent)) ?? undefined);
    }
    startTransition(() => root.render([0, 1, 2, 3].map((key) => <Cell key={key} s={s} useWork={useWork} />)));
  });
  expect([...new Set(commits)]).toEqual(["1111"]);
});

function waitFor(page) {
  if (page.promise) throw page.promise;
  return page.n;
}
const Page = ({ page }) => <b>{waitFor(page)}</b>;
const suspended = (page) => (
  <Suspense fallback="loading">
    <Page page={page} />
  </Suspense>
);

test("while a transition is suspended, the screen follows what the committed render read", async () => {
  const first = { n: 1 };
  const { promise, resolve } = deferred();
  const second = { n: 10, promise };
  const view = mount(suspended(first));
  expect([
    await view.afterAsync(() => startTransition(() => view.root.render(suspended(second)))),
    await view.afterAsync(() => first.n++),
    await view.afterAsync(() => ((second.promise = null), resolve())),
    await view.afterAsync(() => second.n++),
  ]).toEqual(["1", "2", "10", "11"]);
  expect(isRead(first)).toBe(false);
});

function deferred() {
  let resolve;
  return { promise: new Promise((onValue) => (resolve = onValue)), resolve };
}

test("nothing stays in the graph after an unmount", () => {
  const s = { n: 0 };
  const view = mount(
    <StrictMode>
      <Cell s={s} useWork={() => {}} />
    </StrictMode>,
  );
  view.after(() => s.n++);
  expect(isRead(s)).toBe(true);
  view.unmount();
  // React 18 drops the state of StrictMode's first render without a word.
  return expect(react === "18" ? becomesTrue(() => !isRead(s)) : Promise.resolve(!isRead(s))).resolves.toBe(true);
});

test("nothing stays in the graph after a render that suspended and was abandoned", async () => {
  const page = { promise: deferred().promise };
  const view = mount(suspended(page));
  expect([view.container.textContent, isRead(page)]).toEqual(["loading", true]);
  view.unmount();
  // React DOM keeps its last fibers in variables, until it renders something else.
  mount(<Count s={{ n: 0 }} />);
  delete page.promise;
  expect(await becomesTrue(() => !isRead(page))).toBe(true);
});

class Boundary extends Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });
  render() {
    return this.state.error?.message ?? this.props.children;
  }
}

function check({ n }) {
  if (n < 0) throw new Error("negative");
  return n;
}
const Checked = ({ s }) => <b>{check(s)}</b>;

test("an error goes to the boundary, and tracking goes on", () => {
  const s = { n: 1 };
  const page = (key) => (
    <>
      <Boundary key={key}>
        <Checked s={s} />
      </Boundary>
      <Count s={s} />
    </>
  );
  const view = mount(page(0));
  expect([
    view.after(() => (s.n = -1)),
    view.after(() => (s.n = 2)),
    view.show(page(1)),
    view.after(() => s.n++),
  ]).toEqual(["negative-1", "negative2", "22", "33"]);
  expect([shared.reader, shared.held]).toEqual([undefined, 0]);
  console.error.mockClear();
});

function Same({ s }) {
  const [, setState] = useState(0);
  return (
    <p onClick={() => setState(0)}>
      {s.n}
      <Logged />
    </p>
  );
}
const Logged = () => (useRenderLog("child"), null);

test("a state that is set to what it is skips the children, and a later change is still shown", () => {
  const s = { n: 0 };
  const view = mount(<Same s={s} />);
  view.after(() => s.n++);
  take();
  view.after(() => view.container.firstChild.click());
  expect([take(), view.after(() => s.n++)]).toEqual([[], "2"]);
});

test("a server tracks nothing, and its page hydrates", () => {
  const s = { n: 1 };
  const { document } = globalThis;
  delete globalThis.document;
  const html = renderToString(<Cell s={s} useWork={() => {}} />);
  globalThis.document = document;
  expect([html, isRead(s)]).toEqual(["1", false]);
  const container = Object.assign(document.createElement("div"), { innerHTML: html });
  const onRecoverableError = vi.fn();
  let root;
  act(() => void (root = hydrateRoot(container, <Cell s={s} useWork={() => {}} />, { onRecoverableError })));
  act(() => void s.n++);
  expect([container.innerHTML, onRecoverableError.mock.calls]).toEqual(["2", []]);
  act(() => root.unmount());
});

if (react === "19")
  test("a hidden Activity shows the present when it comes back", () => {
    const s = { n: 1 };
    const child = <Count s={s} />;
    const page = (mode) => <React.Activity mode={mode}>{child}</React.Activity>;
    const view = mount(page("visible"));
    view.show(page("hidden"));
    view.after(() => s.n++);
    expect([view.show(page("visible")), view.after(() => s.n++)]).toEqual(["2", "3"]);
  });
