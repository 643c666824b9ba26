// Writes that React itself runs: in effects, in ref callbacks and in renders.
import { isNil } from "lodash";
import { act, Component, createRef, memo, useEffect, useLayoutEffect, useMemo, useRef, useState } from "react";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createRenderLog, mount } from "./mount.js";

const { useRenderLog, take } = createRenderLog();

/** Mounts an element, and gives its text and the number of renders once all is quiet. */
async function settle(element) {
  take();
  const view = mount(element);
  return [await view.afterAsync(() => {}), take().length];
}

/** Gives the growing list of the messages of uncaught errors. */
function catchUncaught() {
  const [messages, listeners] = [[], process.listeners("uncaughtException")];
  process.removeAllListeners("uncaughtException").on("uncaughtException", ({ message }) => messages.push(message));
  onTestFinished(() => {
    process.removeAllListeners("uncaughtException");
    for (const listener of listeners) process.on("uncaughtException", listener);
  });
  return messages;
}

const put = (object, key, value) => void (object[key] = value);

describe("what React owns is not state", () => {
  function InArray() {
    useRenderLog();
    const els = useRef([]);
    return <b ref={(el) => void (els.current[0] = el)}>{els.current[0]?.offsetLeft ?? "none"}</b>;
  }

  function InMap() {
    useRenderLog();
    const els = useRef(null);
    els.current ??= new Map();
    return <b ref={(el) => void (el ? els.current.set(1, el) : els.current.delete(1))}>{els.current.size || "none"}</b>;
  }

  function InState() {
    useRenderLog();
    const [ref] = useState(createRef);
    return <b ref={(el) => void (ref.current = el)}>{ref.current?.offsetLeft ?? "none"}</b>;
  }

  test.each([InArray, InMap, InState])("nodes that are kept in a ref render nothing (%#)", async (Refs) => {
    expect(await settle(<Refs />)).toEqual(["none", 1]);
  });

  function Previous({ value }) {
    const ref = useRef({ value: "none" });
    useEffect(() => void (ref.current.value = value));
    return `${ref.current.value}>${value}`;
  }

  test("a previous value in a ref stays the previous one", () => {
    const view = mount(<Previous value="a" />);
    expect([view.container.textContent, view.show(<Previous value="b" />)]).toEqual(["none>a", "a>b"]);
  });

  class Model {
    n = 0;
  }

  function Holder({ create }) {
    const ref = useRef(null);
    ref.current ??= create();
    useEffect(() => void (ref.current.n = 1), []);
    return <p onClick={() => ref.current.n++}>{ref.current.n}</p>;
  }

  test("an instance in a ref is state, and so is a plain object for a write in a handler", () => {
    const views = [() => new Model(), () => ({ n: 0 })].map((create) => mount(<Holder create={create} />));
    expect(views.map(({ container }) => container.textContent)).toEqual(["1", "0"]);
    expect(views.map(({ container, after }) => after(() => container.firstChild.click()))).toEqual(["2", "2"]);
  });

  test("a component that did not get the object from a ref still follows it", () => {
    const shared = { n: 0 };
    const Shown = ({ s }) => s.n;
    const page = [<Shown key="a" s={shared} />, <Holder key="b" create={() => shared} />];
    expect(mount(page).container.textContent).toBe("10");
  });

  class Slider extends Component {
    render() {
      return <i />;
    }
  }

  function Handing({ Child, s }) {
    useRenderLog();
    const [child, setChild] = useState(null);
    return (
      <p>
        {s.n} {String(isNil(child))} {String(isNil({ child }))}
        <Child ref={setChild} />
      </p>
    );
  }

  test.each([Slider, "i"])("no walk enters a class component or a DOM node (%#)", async (Child) => {
    expect(await settle(<Handing Child={Child} s={{ n: 1 }} />)).toEqual(["1 false false", 2]);
  });
});

describe("a commit does not repeat itself", () => {
  function Writes({ box, write, read, useSome = useEffect }) {
    "use no memo";
    useRenderLog();
    const useSomeEffect = useSome;
    useSomeEffect(() => write(box));
    return String(read(box));
  }

  function register(list, item) {
    list.push(item);
    return () => list.splice(list.indexOf(item), 1);
  }

  const REPEATS = {
    "a function": [(box) => put(box, "cb", () => {}), (box) => typeof box.cb, "function"],
    options: [(box) => put(box, "o", { key: ["a"], at: Math.random(), f() {} }), (box) => box.o?.key[0], "a"],
    "what a clean-up takes away": [
      (box) => (put(box, "cb", () => {}), () => put(box, "cb", null)),
      (box) => typeof box.cb,
      "function",
    ],
    "a count": [(box) => (box.n++, () => box.n--), (box) => box.n, "1"],
    "an item of a list": [(box) => register(box.list, { id: 7 }), (box) => box.list.map(({ id }) => id), "7"],
    "a member of a set": [(box, f = () => {}) => (box.set.add(f), () => box.set.delete(f)), (box) => box.set.size, "1"],
  };

  describe.each([useEffect, useLayoutEffect])("hook %#", (useSome) => {
    test.each(Object.entries(REPEATS))("%s", async (_, [write, read, text]) => {
      const box = { n: 0, list: [], set: new Set() };
      expect(await settle(<Writes {...{ box, write, read, useSome }} />)).toEqual([text, 2]);
    });
  });

  function Cell({ id, cells }) {
    "use no memo";
    return <i ref={(el) => void (el ? cells.set(id, el) : cells.delete(id))} />;
  }

  function Cells({ cells }) {
    "use no memo";
    useRenderLog();
    return [cells.size, ...[1, 2, 3].map((id) => <Cell key={id} id={id} cells={cells} />)];
  }

  test("ref callbacks of children that fill a store", async () => {
    expect(await settle(<Cells cells={new Map()} />)).toEqual(["3", 2]);
  });

  /** As a form library does it. */
  function field(fields, name) {
    const mountField = () => put(fields, name, { ...fields[name], isMounted: true });
    mountField();
    return {
      name: fields[name].isMounted && name,
      ref: (el) => (el ? mountField() : put(fields[name], "isMounted", false)),
    };
  }

  function Form({ fields }) {
    "use no memo";
    useRenderLog();
    return <input {...field(fields, "city")} />;
  }

  test("a ref that comes in a spread, and replaces what its clean-up has changed", async () => {
    expect(await settle(<Form fields={{}} />)).toEqual(["", 2]);
  });

  test("two components that answer each other", async () => {
    const box = {};
    const pair = ["ab", "ba"].map(([own, other]) => (
      <Writes key={own} box={box} write={() => put(box, other, {})} read={() => typeof box[own]} />
    ));
    const [text, renders] = await settle(pair);
    expect([text, renders <= 6]).toEqual(["objectobject", true]);
  });

  test("the render follows the object that it did not render for", () => {
    const box = {};
    const view = mount(<Writes box={box} write={() => put(box, "o", { n: 1 })} read={() => box.o?.n} />);
    take();
    view.after(() => box.o.n++);
    expect(take()).not.toEqual([]);
  });

  function Publisher({ box }) {
    const [n, setN] = useState(0);
    useEffect(() => put(box, "f", () => n), [box, n]);
    return <button onClick={() => setN(n + 1)} />;
  }
  const Caller = ({ box }) => box.f?.() ?? null;

  test("the same write in a later commit is no repeat", () => {
    const box = {};
    const view = mount([<Caller key="a" box={box} />, <Publisher key="b" box={box} />]);
    const click = () => view.container.lastChild.click();
    expect([view.container.textContent, view.after(click), view.after(click)]).toEqual(["0", "1", "2"]);
  });

  test.each([
    ["a number", 120, (box, end) => void (box.n < end && box.n++), (box) => box.n],
    [
      "a number in an object",
      5,
      (box, end) => void (box.o.n < end && put(box, "o", { n: box.o.n + 1 })),
      (box) => box.o.n,
    ],
  ])("%s that settles goes on", async (_, end, write, read) => {
    const [view, box] = [mount(null), { n: 0, o: { n: 0 } }];
    const page = <Writes box={box} write={() => write(box, end)} read={read} />;
    expect(await view.afterAsync(() => view.root.render(page))).toBe(String(end));
  });

  class Updating extends Component {
    componentDidMount() {
      this.componentDidUpdate();
    }
    componentDidUpdate() {
      this.props.box.n++;
    }
    render() {
      return null;
    }
  }
  const AroundClass = ({ box }) => [box.n, <Updating key="a" box={box} n={box.n} />];

  test.each([
    ["an effect", (box) => <Writes box={box} write={() => void box.n++} read={() => box.n} />],
    [
      "a promise",
      (box) => <Writes box={box} write={() => void Promise.resolve().then(() => box.n++)} read={() => box.n} />,
    ],
    ["a class component", (box) => <AroundClass box={box} />],
  ])("what never settles is stopped, with one error that names the line: %s", async (_, page) => {
    const [errors, view] = [catchUncaught(), mount(null)];
    // Outside `act`, React renders in microtasks, as in a browser.
    globalThis.IS_REACT_ACT_ENVIRONMENT = false;
    onTestFinished(() => void (globalThis.IS_REACT_ACT_ENVIRONMENT = true));
    const box = { n: 0 };
    view.root.render(page(box));
    await vi.waitFor(() => expect(errors).not.toEqual([]), { timeout: 60_000 });
    const { n } = box;
    await new Promise((resolve) => setTimeout(resolve, 5));
    expect([errors, box.n]).toEqual([[expect.stringMatching(/at \S+commits\.jsx:\d+:\d+ \(key "n"\)/)], n]);
  });

  test("a long feed is no loop", async () => {
    const box = { n: 0 };
    const Shown = ({ s }) => s.n;
    const view = mount(<Shown s={box} />);
    for (let count = 0; count < 1100; count++) await Promise.resolve(void act(() => void box.n++));
    expect(view.container.textContent).toBe("1100");
  });
});

const sortedCopy = (list) => [...list].sort().join("");
const Sorting = memo(({ store }) => {
  const local = [2, 1];
  local.sort();
  return `${store.v}${local[0]}${sortedCopy(local)}`;
});
function Storing({ store, v }) {
  put(store, "v", v);
  return <Sorting store={store} />;
}

test("a render that writes something still hears another render's write", async () => {
  const store = {};
  const view = mount(<Storing store={store} v="a" />);
  expect(await view.afterAsync(() => view.root.render(<Storing store={store} v="b" />))).toBe("b112");
});

const Inner = ({ box }) => put(box, "o", { text: "a" }) ?? null;
function Outer({ box }) {
  "use no memo";
  useRenderLog();
  return [box.o?.text, <Inner key="a" box={box} />];
}

test("a child's render that stores a new object for its parent does not loop", async () => {
  expect(await settle(<Outer box={{}} />)).toEqual(["a", 2]);
});

describe("renders that add to one collection", () => {
  function Member({ ids, id }) {
    "use no memo";
    useRenderLog();
    const key = id ?? ids.size;
    if (!ids.has(key)) ids.add(key);
    return ids.size;
  }

  function Filling({ cache, own, other }) {
    cache[own] ??= own;
    return cache[other] ?? "?";
  }

  test("each hears the key that the other adds", async () => {
    const [ids, cache] = [new Set(), {}];
    expect(await settle(["a", "b"].map((id) => <Member key={id} ids={ids} id={id} />))).toEqual(["22", 3]);
    const pair = ["ab", "ba"].map(([own, other]) => <Filling key={own} cache={cache} own={own} other={other} />);
    expect((await settle(pair))[0]).toBe("ba");
  });

  test("a new key at every render is no loop", async () => {
    const ids = new Set();
    const [, renders] = await settle([0, 1].map((key) => <Member key={key} ids={ids} />));
    expect(renders).toBe(4);
  });
});

describe("a child's render extends the list that its parent's useMemo copies", () => {
  const NextRow = ({ rows, index }) => put(rows, index, "new") ?? null;

  function Following({ rows }) {
    "use no memo";
    const copy = useMemo(() => [...rows], [rows]);
    return <NextRow rows={rows} index={copy.length} />;
  }

  function Keeping({ rows }) {
    "use no memo";
    // onwrite-ignore
    const copy = useMemo(() => [...rows], [rows]);
    return <NextRow rows={rows} index={copy.length} />;
  }

  test("that never settles, and the error names the line", async () => {
    const [errors, view] = [catchUncaught(), mount(null)];
    globalThis.IS_REACT_ACT_ENVIRONMENT = false;
    onTestFinished(() => void (globalThis.IS_REACT_ACT_ENVIRONMENT = true));
    view.root.render(<Following rows={[]} />);
    await vi.waitFor(() => expect(errors).not.toEqual([]), { timeout: 60_000 });
    expect(errors).toEqual([expect.stringMatching(/at \S+commits\.jsx:\d+:\d+ \(key \d+\)\. Write there only if/)]);
  });

  test("an ignored useMemo keeps its result, as React's does", async () => {
    const rows = ["old"];
    await settle(<Keeping rows={rows} />);
    expect(rows).toEqual(["old", "new"]);
  });
});
