// The cost of an observed write, for us and for each peer.
import assert from "node:assert/strict";
import { LIBRARIES } from "./libraries.js";
import { fastest, loadProgram, saveProgram } from "./tools.js";

const SHAPES = 24;
const TREE_SIZE = 100_000;

const IDS = Array.from({ length: SHAPES }, (_, id) => id);

/** Each shape has its own loops, as each class of a program has its own methods. All use the same key. */
function shapeSource(id, write = "o.value = v") {
  const loop = (body) => `(o, from, to) => { for (let v = from; v < to; v++) { ${body}; } }`;
  return `{
    create: () => ({ id${id}: 0, name: "", value: 0 }),
    key: ${loop(write)},
    array: ${loop("o.push(v)")},
    deep: ${loop("o.a.b.c.d.value = v")},
    read: (o, count) => { let sum = 0; while (count--) sum += o[count & 1].value; return sum; },
  }`;
}

/** As in a real program: 24 shapes, each with a key of its own, and no two writes in a row to one object. */
function spreadSource(write = "o.value = v") {
  const shapes = IDS.map((id) => {
    const own = write.replaceAll(/(?<=o\.|")value/g, `value${id}`).replace(`value${id}.value${id}`, `value${id}.value`);
    return `{ name: "value${id}", create: () => ({ id${id}: 0, value${id}: 0 }), write(objects, v) { for (const o of objects) { ${own}; } } }`;
  });
  return `export default [${shapes}];`;
}

/** The shapes in one file, where they share a reader, and again with a file for each. */
function savePrograms(name, write, build = (code) => code) {
  saveProgram(`writes-${name}`, build(`export default [${IDS.map((id) => shapeSource(id, write))}];`));
  saveProgram(`spread-${name}`, build(spreadSource(write)));
  for (const id of IDS) saveProgram(`writes-${name}-${id}`, build(`export default ${shapeSource(id, write)};`));
}

export async function prepare(compile) {
  savePrograms("plain");
  for (const [name, load] of Object.entries(LIBRARIES)) {
    const { write, isCompiled } = await load();
    savePrograms(name, write, isCompiled ? (code) => compile(code, "writes.js") : undefined);
  }
}

const TARGETS = {
  key: (shape) => shape.create(),
  array: () => [],
  deep: (shape) => ({ a: { b: { c: { d: shape.create() } } } }),
};

/** Nanoseconds for a write; nothing if the library does not offer it. */
export async function write(name, kind, listenerCount, hasOwnFiles) {
  const library = await LIBRARIES[name]();
  if (!library[kind]) return undefined;
  const files = hasOwnFiles ? IDS.map((id) => `writes-${name}-${id}`) : [`writes-${name}`];
  const shapes = (await Promise.all(files.map(loadProgram))).flatMap((program) => program.default);
  // In a typed array, so that the sum is never boxed.
  const heard = new Float64Array(2);
  const listeners = Array.from({ length: listenerCount }, () => (value) => {
    heard[0]++;
    heard[1] += value;
  });
  const subscribe = () =>
    shapes.map((shape) => library[kind](TARGETS[kind](shape), listeners, (root) => root.a.b.c.d.value));
  const lasting = subscribe();
  const length = Math.ceil(200 / listenerCount);
  let from = 1;

  function check() {
    const writes = SHAPES * length * listenerCount;
    if (from > 1)
      assert.deepEqual(
        [...heard],
        [writes, writes * (from - length + (length - 1) / 2)],
        `${name} did not deliver every change`,
      );
  }
  function prepareRun() {
    check();
    // New arrays each time: some peers copy the array at each push.
    const targets = kind === "array" ? subscribe() : lasting;
    heard.fill(0);
    return targets;
  }
  const best = fastest(
    (targets) => {
      for (let index = 0; index < SHAPES; index++) shapes[index][kind](targets[index], from, from + length);
      from += length;
    },
    { prepare: prepareRun },
  );
  check();
  return (best * 1e6) / (SHAPES * length);
}

/** Nanoseconds for a write, among 64 objects of each shape. */
export async function spread(name) {
  const library = await LIBRARIES[name]();
  const { default: shapes } = await loadProgram(`spread-${name}`);
  const heard = new Float64Array(1);
  const listener = (value) => void (heard[0] += value);
  const groups = shapes.map((shape) =>
    Array.from({ length: 64 }, () => library.key(shape.create(), [listener], undefined, shape.name)),
  );
  let value = 0;
  const best = fastest(() => {
    heard[0] = 0;
    value++;
    for (let index = 0; index < SHAPES; index++) shapes[index].write(groups[index], value);
    assert.equal(heard[0], SHAPES * 64 * value);
  });
  return (best * 1e6) / (SHAPES * 64);
}

const heapUsed = () => (globalThis.gc(), process.memoryUsage().heapUsed);

/** Bytes for one subscription to one key of an object that had none: `idle`, and once it has heard a write. */
export async function subscriptionSize() {
  const { observe } = await import("babel-plugin-onwrite/runtime");
  const [shape] = (await loadProgram("writes-onwrite")).default;
  const objects = Array.from({ length: 100_000 }, shape.create);
  let heard = 0;
  const listener = () => heard++;
  const before = heapUsed();
  for (const object of objects) observe(object, "value", listener);
  const idle = (heapUsed() - before) / objects.length;
  for (const object of objects) shape.key(object, 1, 2);
  const written = (heapUsed() - before) / objects.length;
  assert.equal(heard, objects.length);
  return { milliseconds: 0, idle, written };
}

/** Nanoseconds for a read, of an observed object or in a plain program. */
export async function read(isObserved) {
  const { default: shapes } = await loadProgram(isObserved ? "writes-onwrite" : "writes-plain");
  const library = isObserved && (await LIBRARIES.onwrite());
  const pairs = shapes.map((shape) =>
    [0, 1].map(() => (library ? library.key(shape.create(), [() => {}]) : shape.create())),
  );
  pairs.forEach((pair, index) => pair.forEach((object) => shapes[index].key(object, 0, 2)));
  const count = 10_000;
  return (
    (fastest(() => shapes.forEach((shape, index) => assert.equal(shape.read(pairs[index], count), count))) * 1e6) /
    (SHAPES * count)
  );
}

/** Milliseconds and bytes an object, to observe a tree, reach each of its objects once, and hear a write to the last. */
export async function tree(name) {
  const library = await LIBRARIES[name]();
  if (!library.deep) return undefined;
  const { default: shapes } = await loadProgram(`writes-${name}`);
  const group = (id) => ({ items: Array.from({ length: 98 }, (_, index) => shapes[(id + index) % SHAPES].create()) });
  const plain = { groups: Array.from({ length: TREE_SIZE / 100 }, (_, id) => group(id)) };
  const heard = [];
  const before = heapUsed();
  const start = performance.now();
  const root = library.deep(
    plain,
    [(value) => heard.push(value)],
    (observed) => observed.groups.at(-1).items.at(-1).value,
  );
  let last;
  for (const { items } of root.groups) for (const item of items) last = item;
  const milliseconds = performance.now() - start;
  const bytes = (heapUsed() - before) / TREE_SIZE;
  shapes[0].key(last, 7, 8);
  assert.deepEqual([heard, plain.groups.length], [[7], root.groups.length], `${name} did not deliver the change`);
  return { milliseconds, bytes };
}

/** Milliseconds to subscribe and then unsubscribe this many listeners on one key. */
export async function churn(count) {
  const { observe, off, listenerCount } = await import("babel-plugin-onwrite/runtime");
  await loadProgram("writes-onwrite");
  const object = { value: 0 };
  const listeners = Array.from({ length: count }, () => () => {});
  return fastest(
    () => {
      const stops = listeners.map((listener) => observe(object, "value", listener));
      assert.equal(listenerCount(object), count);
      stops.forEach((stop, index) => (index % 2 ? stop() : off(object, listeners[index])));
      assert.equal(listenerCount(object), 0);
    },
    { turns: 4 },
  );
}

/** Nanoseconds for a push and a leaf write under `deep`, in a structure of this many objects. */
export async function locality(size) {
  const { default: shapes } = await loadProgram("writes-onwrite");
  const list = Array.from({ length: size }, shapes[0].create);
  let heard = 0;
  let from = 1;
  (await LIBRARIES.onwrite()).deep({ list }, [() => heard++]);
  const best = fastest(() => {
    shapes[0].key(list[size >> 1], from, from + 1000);
    shapes[0].array(list, from, from + 1000);
    from += 1000;
  });
  assert.equal(heard, 2 * (from - 1));
  return best * 1e3;
}
