// Random trees of components over a random store, under random edits.
import { createHistory, transaction } from "babel-plugin-onwrite/runtime";
import fc from "fast-check";
import { sumBy } from "lodash";
import { createContext, memo, StrictMode, useContext, useEffect, useLayoutEffect, useMemo, useRef } from "react";
import { renderToStaticMarkup } from "react-dom/server";
import { runs, SEED } from "test-setup";
import { expect, test } from "vitest";
import { createRenderLog, mount } from "./mount.js";

const { useRenderLog, take } = createRenderLog();

class Shelf {
  #count = 0;
  isOpen = true;
  rows = [{ n: 1 }];
  names = new Map();
  get count() {
    return this.#count;
  }
  bump() {
    this.#count++;
  }
  total() {
    return this.rows.reduce((sum, { n }) => sum + n, 0);
  }
}

const EDITS = [
  (shelf) => shelf.bump(),
  (shelf) => (shelf.isOpen = !shelf.isOpen),
  (shelf, n) => shelf.rows.push({ n }),
  (shelf) => shelf.rows.shift(),
  (shelf, n) => shelf.rows[n] && shelf.rows[n].n++,
  (shelf) => (shelf.rows = shelf.rows.toReversed()),
  (shelf, n) => shelf.names.delete(n) || shelf.names.set(n, shelf.count),
];

/** What each kind reads, as the numbers of the edits that can concern it. */
const CONCERNS = [[0, 1], [2, 3, 4, 5], [0, 2, 3, 4, 5], [6], [0, 1, 2, 3, 4, 5], [0, 1, 6], [2, 3, 4, 5]];

const Shelves = createContext();
const useShelf = (plan) => (useRenderLog(plan), useContext(Shelves)[plan.shelf]);
const childrenOf = (plan) => plan.children.map((child, key) => <Node key={key} plan={child} />);

function Conditional({ plan }) {
  const shelf = useShelf(plan);
  return <div>{shelf.isOpen ? childrenOf(plan) : shelf.count}</div>;
}

function Rows({ plan }) {
  const { rows } = useShelf(plan);
  return (
    <div>
      {rows.map(({ n }) => `${n},`)}
      {childrenOf(plan)}
    </div>
  );
}

function Memoised({ plan }) {
  const shelf = useShelf(plan);
  const total = useMemo(() => shelf.total(), [shelf]);
  const label = useMemo(() => ({ text: `${total}/${shelf.count}` }), [shelf, total]);
  return (
    <div>
      {label.text}
      {childrenOf(plan)}
    </div>
  );
}

const useName = (shelf, key) => ({ name: shelf.names.get(key) ?? "none" });

function Hooked({ plan }) {
  const { name } = useName(useShelf(plan), 1);
  return (
    <div>
      {name}
      {childrenOf(plan)}
    </div>
  );
}

function Returning({ plan }) {
  const shelf = useShelf(plan);
  const parts = [shelf.count];
  if (!shelf.isOpen) return <div>{parts}</div>;
  for (const row of shelf.rows) parts.push(row.n);
  return (
    <div>
      {parts.join()}
      {childrenOf(plan)}
    </div>
  );
}

/** React Compiler takes what comes from a module's object for a constant. */
const globalShelves = [];

function Global({ plan }) {
  useRenderLog(plan);
  const shelf = globalShelves[0];
  const size = shelf.names.size;
  return (
    <div>
      {shelf.isOpen && <i>{size + shelf.count}</i>}
      {childrenOf(plan)}
    </div>
  );
}

const Unseen = ({ plan }) => (
  <div>
    {sumBy(useShelf(plan).rows, "n")}
    {childrenOf(plan)}
  </div>
);

const KINDS = [Conditional, Rows, Memoised, Hooked, Returning, Global, Unseen];

const Node = memo(({ plan }) => {
  const Kind = KINDS[plan.kind];
  return <Kind plan={plan} />;
});

const { tree } = fc.letrec((tie) => ({
  tree: fc.record({
    kind: fc.nat(KINDS.length - 1),
    shelf: fc.nat(2),
    children: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie("tree"), { minLength: 1, maxLength: 3 })),
  }),
}));
const edit = fc.record({ shelf: fc.nat(2), kind: fc.nat(EDITS.length - 1), n: fc.nat(2) });
const steps = fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: 5, maxLength: 12 });

test("the page always equals a fresh render, and a component that read nothing changed does not render", () => {
  const property = fc.property(tree, steps, fc.boolean(), (plan, list, isStrict) => {
    const shelves = [new Shelf(), new Shelf(), new Shelf()];
    globalShelves[0] = shelves[0];
    const page = (
      <Shelves.Provider value={shelves}>
        <Node plan={plan} />
      </Shelves.Provider>
    );
    const view = mount(isStrict ? <StrictMode>{page}</StrictMode> : page);
    try {
      take();
      for (const edits of list) {
        renderToStaticMarkup(page);
        const mounted = new Set(take());
        view.after(() => edits.forEach(({ shelf, kind, n }) => EDITS[kind](shelves[shelf], n)));
        const isConcerned = ({ kind, shelf }) =>
          edits.some(
            (edit) => edit.shelf === (KINDS[kind] === Global ? 0 : shelf) && CONCERNS[kind].includes(edit.kind),
          );
        expect(take().filter((each) => mounted.has(each) && !isConcerned(each))).toEqual([]);
        expect(view.container.innerHTML).toBe(renderToStaticMarkup(page));
        take();
      }
    } finally {
      view.unmount();
    }
  });
  fc.assert(property, { ...SEED, numRuns: runs(100, 15) });
  // React warns that two renderers share a context.
  console.error.mockClear();
});

test("the page goes back and forth with a history, and a failed transaction leaves it as it was", async () => {
  const property = fc.asyncProperty(tree, steps, async (plan, list) => {
    const shelves = [new Shelf(), new Shelf(), new Shelf()];
    globalShelves[0] = shelves[0];
    const view = mount(
      <Shelves.Provider value={shelves}>
        <Node plan={plan} />
      </Shelves.Provider>,
    );
    const history = createHistory(shelves);
    const htmlAfter = (write) => (view.after(write), view.container.innerHTML);
    try {
      const pages = [view.container.innerHTML];
      for (const edits of list) {
        // The `bump` makes sure that there is a step.
        const run = () =>
          [{ shelf: 2, kind: 0 }, ...edits].forEach(({ shelf, kind, n }) => EDITS[kind](shelves[shelf], n));
        const fail = () => {
          run();
          throw new Error("no");
        };
        expect(htmlAfter(() => expect(() => transaction(shelves, fail)).toThrow(/^no$/))).toBe(pages.at(-1));
        await pages.push(htmlAfter(run));
      }
      expect(list.map(() => htmlAfter(history.undo))).toEqual(pages.slice(0, -1).reverse());
      expect(list.map(() => htmlAfter(history.redo))).toEqual(pages.slice(1));
    } finally {
      history.stop();
      view.unmount();
      take();
    }
  });
  await fc.assert(property, { ...SEED, numRuns: runs(30, 5) });
});

// Components whose refs and effects write, to a board that all of them read.
const Board = createContext();
const set = (object, key, value) => void (object[key] = value);
const below = (plan) => plan.children.map((child, key) => <Writer key={key} plan={child} />);

function Measuring({ plan }) {
  const nodes = useRef([]);
  const { shelves } = useContext(Board);
  const keep = (index) => (node) => set(nodes.current, index, node);
  return (
    <div lang={nodes.current[0]?.lang || undefined}>
      {shelves[plan.shelf].rows.map(({ n }, index) => (
        <i key={index} ref={keep(index)}>
          {n}
        </i>
      ))}
      {below(plan)}
    </div>
  );
}

function Publishing({ plan }) {
  const { shelves, totals } = useContext(Board);
  const total = shelves[plan.shelf].total();
  useEffect(() => set(totals, plan.shelf, { total, onPick() {} }));
  return <div>{[totals[plan.shelf]?.total, below(plan)]}</div>;
}

function Registering({ plan }) {
  const { shelves, members } = useContext(Board);
  useLayoutEffect(() => {
    const member = { plan };
    members.add(member);
    return () => members.delete(member);
  });
  return <div>{[members.size, shelves[plan.shelf].isOpen && below(plan)]}</div>;
}

function Attaching({ plan }) {
  const { nodes } = useContext(Board);
  return (
    <div ref={(node) => void (node ? nodes.set(plan, node) : nodes.delete(plan))}>{[nodes.size, below(plan)]}</div>
  );
}

function CatchingUp({ plan }) {
  const { shelves, counts } = useContext(Board);
  const [count, goal] = [counts[plan.shelf], shelves[plan.shelf].count];
  useEffect(() => void (count < goal && set(counts, plan.shelf, count + 1)));
  return <div>{[`${count} of ${goal}`, below(plan)]}</div>;
}

function Clamping({ plan }) {
  const { rows } = useContext(Board).shelves[plan.shelf];
  useLayoutEffect(() => void (rows.length > 2 && rows.shift()));
  return <div>{[rows.length, below(plan)]}</div>;
}

const Watching = memo(({ plan }) => {
  const { totals, members, nodes } = useContext(Board);
  return <div>{[[totals[plan.shelf]?.total, members.size, nodes.size].join(), below(plan)]}</div>;
});

const WRITERS = [Measuring, Publishing, Registering, Attaching, CatchingUp, Clamping, Watching];

function Writer({ plan }) {
  const Kind = WRITERS[plan.kind];
  return <Kind plan={plan} />;
}

test("with refs and effects that write, the page settles and equals a fresh render", async () => {
  const property = fc.asyncProperty(tree, steps, fc.boolean(), async (plan, list, isStrict) => {
    const shelves = [new Shelf(), new Shelf(), new Shelf()];
    const board = { shelves, totals: {}, members: new Set(), nodes: new Map(), counts: [0, 0, 0] };
    const page = (
      <Board.Provider value={board}>
        <Writer plan={plan} />
      </Board.Provider>
    );
    const view = mount(null);
    try {
      await view.afterAsync(() => view.root.render(isStrict ? <StrictMode>{page}</StrictMode> : page));
      for (const edits of list) {
        await view.afterAsync(() => edits.forEach(({ shelf, kind, n }) => EDITS[kind](shelves[shelf], n)));
        expect(view.container.innerHTML).toBe(renderToStaticMarkup(page));
      }
    } finally {
      view.unmount();
    }
  });
  await fc.assert(property, { ...SEED, numRuns: runs(300, 15) });
  // React warns that two renderers share a context, and React 18 of layout effects on a server.
  console.error.mockClear();
});
