// The objects that a generated program works on, and two accounts of its changes that owe nothing to the runtime.

const SYMBOL = Symbol("symbol");

function show(value) {
  if (typeof value === "function") return "function";
  if (typeof value === "object" && value) return Array.isArray(value) ? `array of ${value.length}` : "object";
  // Adding to a function gives its source text, which Babel prints in its own way.
  return `${typeof value} ${Object.is(value, -0) ? "-0" : String(value).replace(/\(\) ?=> ?\{\}|function ?\w*\(\) ?\{\}/g, "")}`;
}

const line = (name, type, key, oldValue, value) => `${name} ${type} ${String(key)}: ${show(oldValue)} → ${show(value)}`;

/** Notes in `account` what a program that nobody compiled does to an object. */
function recording(name, object, account) {
  return new Proxy(object, {
    set(target, key, value) {
      const [had, oldValue] = [key in target, target[key]];
      if (!had || !Object.is(oldValue, value)) account.push(line(name, had ? "update" : "add", key, oldValue, value));
      return Reflect.set(target, key, value);
    },
    deleteProperty(target, key) {
      if (key in target) account.push(line(name, "delete", key, target[key], undefined));
      return Reflect.deleteProperty(target, key);
    },
  });
}

/**
 * `effects` is everything that the program can be seen to do.
 * `account` (with `isRecorded`) and `records` (from `listener`) list the changes of `a`, `b` and `accessors`.
 * Copies of the array, the map and the private fields are fed by `listener` alone; `faults` says where they differ.
 */
export function createWorld({ isRecorded = false, isHeard = false } = {}) {
  const [effects, account, records, faults] = [[], [], [], []];
  const [list, map] = [[1, 2], new Map()];
  const copies = { list: [...list], map: new Map(), privates: new Map() };
  const contents = (array, entries) =>
    `${array.length} ${Reflect.ownKeys(array)
      .map((key) => `${String(key)}=${show(array[key])}`)
      .sort()} ${[...entries].flat().map(show)}`;

  function log(label, value) {
    effects.push(`${label} ${show(value)}`);
    if (isHeard && contents(list, map) !== contents(copies.list, copies.map))
      faults.push(`${contents(list, map)} is not ${contents(copies.list, copies.map)}`);
    return value;
  }

  const accessors = {};
  for (const key of ["x", "y"]) {
    let stored = 1;
    Object.defineProperty(accessors, key, {
      get: () => log(`get ${key}`, stored),
      set(value) {
        account.push(line("accessors", "update", key, undefined, value));
        stored = log(`set ${key}`, value);
      },
    });
  }
  Object.preventExtensions(accessors);
  const [a, b] = ["a", "b"].map((name) => (isRecorded ? recording(name, { x: 1 }, account) : { x: 1 }));
  const frozen = Object.freeze({ x: 1 });
  const names = new Map(Object.entries({ a, b, accessors, frozen }).map(([name, object]) => [object, name]));

  function listener({ type, target, key, value, oldValue }) {
    const expectOld = (actual, expected) =>
      Object.is(actual, expected) || faults.push(`wrong old value in ${line("", type, key, oldValue, value)}`);
    if (names.has(target)) records.push(line(names.get(target), type, key, oldValue, value));
    else if (key === "#p") {
      expectOld(oldValue, copies.privates.has(target) ? copies.privates.get(target) : 0);
      copies.privates.set(target, value);
    } else if (target === map) {
      expectOld(oldValue, copies.map.get(key));
      if (type === "delete") copies.map.delete(key);
      else copies.map.set(key, value);
    } else if (target === list && type === "splice") {
      copies.list.splice(key, oldValue.length, ...value).forEach((item, index) => expectOld(oldValue[index], item));
      for (const index of value.keys()) if (!(index in value)) delete copies.list[key + index];
    } else if (target === list) {
      expectOld(oldValue, copies.list[key]);
      if (type === "delete") delete copies.list[key];
      else copies.list[key] = value;
    }
  }

  class Base {
    set y(value) {
      log("set Base.y", value);
    }
  }

  const scope = {
    ...{ a, b, accessors, frozen, list, map, Base, log, nothing: undefined, symbol: SYMBOL },
    box: {
      list,
      self() {
        return this;
      },
      pop: () =>
        function (value) {
          return log(`popped function, this is ${typeof this}`, value);
        },
      push(value) {
        return log(`own push, this is ${this.list === list}`, value);
      },
    },
    coerced: { valueOf: () => log("valueOf", 1) },
    loudKey: { toString: () => log("toString", "y") },
    fail() {
      throw new RangeError("on purpose");
    },
    *items(...values) {
      try {
        for (const value of values) yield log("next", value);
      } finally {
        log("closed");
      }
    },
    // Other messages quote source text, which compiling changes.
    caught: ({ name, message }) =>
      log(`caught ${name} ${/^Cannot (set|read|assign|add|delete|create|mix|convert)/.test(message) ? message : ""}`),
    interleave(generator) {
      for (let running = [generator(), generator()], turn = 0; running.length;) {
        running = running.filter((each) => !log("yielded", each.next(turn++)).done);
      }
    },
    twice: (task) => Promise.allSettled([task(), task()]),
    checkPrivate(instance, value) {
      log("private", value);
      if (isHeard && !Object.is(value, copies.privates.has(instance) ? copies.privates.get(instance) : 0))
        faults.push(`#p is ${show(value)}`);
    },
  };

  const finish = () =>
    log(
      `end ${contents(list, map)} ${[a, b].map((object) => Reflect.ownKeys(object).map((key) => show(object[key])))}`,
    );
  return { scope, listener, finish, effects, account, records, faults };
}
