import { useCauses } from "babel-plugin-onwrite/react";
import { computed } from "babel-plugin-onwrite/reactive";
import { sumBy } from "lodash";
import {
  Component,
  createContext,
  createElement,
  forwardRef,
  memo,
  StrictMode,
  useContext,
  useEffect,
  useRef,
  useState,
} from "react";
import { hasCompiler } from "test-setup";
import { expect, test } from "vitest";
import { load } from "./fast-refresh.js";
import { createRenderLog, mount } from "./mount.js";

const { useRenderLog, take } = createRenderLog();

class Cart {
  #rows = [];
  note = "";
  add(price) {
    this.#rows.push({ price });
  }
  get rows() {
    return this.#rows;
  }
  total() {
    return this.#rows.reduce((sum, { price }) => sum + price, 0);
  }
}

const CartContext = createContext();
const useTotal = () => useContext(CartContext).total();
const withCart = (Inner) => (props) => <Inner {...props} total={props.cart.total()} />;

function Declared({ cart }) {
  return <b>{cart.total()}</b>;
}
const Arrow = ({ cart }) => <b>{cart.total()}</b>;
const Text = (props) => props.cart.total();
const Hooked = () => <b>{useTotal()}</b>;
const Unseen = ({ cart }) => <b>{sumBy(cart.rows, "price")}</b>;
const Memoised = memo(({ cart }) => <b>{cart.total()}</b>);
const Forwarded = forwardRef(({ cart }, ref) => <b ref={ref}>{cart.total()}</b>);
const Wrapped = withCart(({ total }) => <b>{total}</b>);
const table = { cell: ({ cart }) => <b>{cart.total()}</b> };

test.each(Object.entries({ Declared, Arrow, Text, Hooked, Unseen, Memoised, Forwarded, Wrapped, cell: table.cell }))(
  "a component follows a plain class, in StrictMode: %s",
  (_, Total) => {
    const cart = new Cart();
    const view = mount(
      <StrictMode>
        <CartContext.Provider value={cart}>
          <Total cart={cart} />
        </CartContext.Provider>
      </StrictMode>,
    );
    const edits = [() => cart.add(3), () => cart.add(4), () => cart.rows[0].price++, () => cart.rows.pop()];
    expect(edits.map(view.after)).toEqual(["3", "7", "8", "4"]);
  },
);

test("React Compiler has compiled these components, if it is on", () => {
  expect([Declared, Arrow, Hooked].map((each) => /\$\[0]/.test(each))).toEqual(Array(3).fill(hasCompiler));
});

const Row = memo(function Row({ row }) {
  useRenderLog(`row ${row.price}`);
  return <li>{row.price}</li>;
});

function List({ cart }) {
  useRenderLog("list");
  return (
    <ul>
      {cart.rows.map((row) => (
        <Row key={row.id} row={row} />
      ))}
    </ul>
  );
}

test("only the components that read a change render, and a removed child is not asked again", () => {
  const rows = [1, 2].map((id) => ({ id, price: id }));
  const cart = { rows: [...rows], note: "" };
  const view = mount(<List cart={cart} />);
  take();
  const rendersOf = (write) => [view.after(write), ...take()];
  expect([
    rendersOf(() => (rows[1].price = 5)),
    rendersOf(() => (cart.note = "unread")),
    rendersOf(() => cart.rows.reverse()),
    rendersOf(() => (cart.rows.pop().price = null)),
    rendersOf(() => (rows[0].price = 9)),
  ]).toEqual([["15", "row 5"], ["15"], ["51", "list"], ["5", "list"], ["5"]]);
});

/** With React 18, React Compiler's cache is a hook, which would itself forbid a plain call. */
function Plain({ cart }) {
  "use no memo";
  return <b>{cart.total()}</b>;
}

function Maybe({ cart, calls }) {
  const [label] = useState("total");
  return (
    <p>
      {label}
      {Array.from({ length: calls }, () => Plain({ cart })).map((total, key) => (
        <i key={key}>{total}</i>
      ))}
    </p>
  );
}

test("a component may be called as a plain function, any number of times", () => {
  const cart = new Cart();
  const view = mount(<Maybe cart={cart} calls={0} />);
  expect([view.show(<Maybe cart={cart} calls={2} />), view.after(() => cart.add(3))]).toEqual(["total00", "total33"]);
  // onwrite-ignore
  function Untracked({ calls }) {
    "use no memo";
    useState();
    return Array.from({ length: calls }, (_, index) => Text({ cart }, index));
  }
  expect([1, 3, 0].map((calls) => view.show(<Untracked calls={calls} />))).toEqual(["3", "333", ""]);
  expect(Text({ cart })).toBe(3);
});

// onwrite-ignore
const Ignored = ({ cart }) => <b>{cart.total()}</b>;

class Legacy extends Component {
  render() {
    return this.props.total;
  }
}
const AroundLegacy = ({ cart }) => <Legacy total={cart.total()} />;

test("onwrite-ignore leaves one out, and a class gets its values from a function", () => {
  const cart = new Cart();
  const view = mount([<Ignored key="a" cart={cart} />, <AroundLegacy key="b" cart={cart} />]);
  expect(view.after(() => cart.add(3))).toBe("03");
});

function Previous({ cart }) {
  "use no memo";
  useRenderLog("previous");
  const last = useRef({ note: "" });
  useEffect(() => void (last.current = { note: cart.note }));
  return `${last.current.note}>${cart.note}`;
}

test("a ref is not state", () => {
  const cart = new Cart();
  const view = mount(<Previous cart={cart} />);
  take();
  expect([view.after(() => (cart.note = "a")), take()]).toEqual([">a", ["previous"]]);
});

const ViaComputed = ({ isEmpty }) => (useRenderLog("computed"), (<b>{String(isEmpty.value)}</b>));

test("a computed value that stays the same renders nothing", () => {
  const cart = new Cart();
  const view = mount(<ViaComputed isEmpty={computed(() => !cart.total())} />);
  take();
  expect([view.after(() => cart.add(1)), view.after(() => cart.add(1)), take()]).toEqual([
    "false",
    "false",
    ["computed"],
  ]);
});

function Why({ cart }) {
  const causes = useCauses();
  return (
    <p title={cart.note + cart.total()}>{causes.map(({ key, site }) => `${key} ${site.split(/[/:]/).at(-3)};`)}</p>
  );
}

test("useCauses gives all the changes behind this render, and no earlier ones", () => {
  const cart = new Cart();
  const strict = () => (
    <StrictMode>
      <Why cart={cart} />
    </StrictMode>
  );
  const view = mount(strict());
  expect([
    view.after(() => {}),
    view.after(() => (cart.add(1), (cart.unread = 1), (cart.note = "a"))),
    view.after(() => cart.rows[0].price++),
    view.show(strict()),
  ]).toEqual(["", "0 reads.jsx;note reads.jsx;", "price reads.jsx;", ""]);
});

const stats = { renders: 0 };
const countRender = () => stats.renders++ + stats.renders;
const Counted = ({ id }) => <b title={countRender(id)} />;
const setNote = (cart, note) => (cart.note = note);
const Note = memo(({ cart }) => <b>{cart.note}</b>);
const Writer = ({ cart, note }) => (
  <p title={setNote(cart, note)}>
    <Note cart={cart} />
  </p>
);

test("a write during a render reaches other components, and shared counts make no loop", async () => {
  const cart = new Cart();
  const page = (note) => [<Writer key="w" cart={cart} note={note} />, <Counted key="a" />, <Counted key="b" />];
  const view = mount(page("a"));
  await view.afterAsync(() => view.root.render(page("b")));
  expect(view.container.textContent).toBe("b");
  expect(stats.renders).toBeLessThan(8);
});

const IMMUTABLE_APP = `
  import { createContext, memo, StrictMode, useCallback, useContext, useEffect, useMemo, useReducer, useState } from "react";
  export const renders = {};
  const useCount = (name) => void (renders[name] = (renders[name] ?? 0) + 1);
  const Theme = createContext();
  const Item = memo(({ item, onPick }) => (useCount("item"), <li onClick={() => onPick(item)}>{item.name}{useContext(Theme).mark}</li>));
  function Items() {
    useCount("items");
    const [items, add] = useReducer((list, item) => [...list, { name: item.name + list.length }], [{ name: "a" }]);
    const [picked, setPicked] = useState(null);
    const sorted = useMemo(() => (renders.sort = (renders.sort ?? 0) + 1, items.toSorted((a, b) => a.name.length - b.name.length)), [items]);
    const onPick = useCallback((item) => (setPicked(item.name), add(item)), []);
    useEffect(() => setPicked((name) => name), [items]);
    return <ul title={picked}>{sorted.map((item) => <Item key={item.name} item={item} onPick={onPick} />)}</ul>;
  }
  export const App = () => <StrictMode><Theme.Provider value={{ mark: "." }}><Items /></Theme.Provider></StrictMode>;`;

test("an app with no mutable state shows the same, in the same number of renders", async () => {
  const results = [];
  for (const options of [null, { components: true }]) {
    const { App, renders } = load(IMMUTABLE_APP, { options, plugins: ["@babel/plugin-transform-modules-commonjs"] });
    const view = mount(createElement(App));
    for (const index of [0, 1, 0]) await view.afterAsync(() => view.container.querySelectorAll("li")[index].click());
    results.push([view.container.innerHTML, renders]);
  }
  expect(results[0][0]).toContain("a12.");
  expect(results[1]).toEqual(results[0]);
});
