// Builds a random program from a list of numbers. Smaller and fewer numbers give a smaller program, so it shrinks.
import fc from "fast-check";

const MAX_DEPTH = 4;

function writer(tape) {
  let position = 0;
  let names = 0;
  const choose = (options) => options[(tape[position++] ?? 0) % options.length];
  const pick = (...options) => choose(options.filter(Boolean))();
  const deeper = (scope, more) => ({ ...scope, depth: scope.depth + 1, ...more });
  /** A place that is its own function, where `await` and `yield` do not reach. */
  const closed = (scope, more) => deeper(scope, { canAwait: false, canYield: false, ...more });

  const atom = () => choose(["1", "2", '"3"', "0", "null", "void 0", "v", "coerced", "4n", "a.x", "accessors.x"]);

  function object(scope) {
    const name = choose(["a", "b", "o", "accessors", "a", "list", "o", "frozen", "b", '"text"', "o", "nothing"]);
    if (scope.depth >= MAX_DEPTH) return name;
    return pick(
      () => name,
      () => name,
      () => `log("object", ${name})`,
      () => `(${expression(deeper(scope))}, ${name})`,
    );
  }

  function key(scope) {
    return pick(
      () => choose([".x", ".y"]),
      () => ".x",
      () => `[${choose(['"y"', "0", "k", "loudKey", "symbol", 'log("key", "x")', "1 + 1"])}]`,
      scope.depth < MAX_DEPTH && (() => `[(${expression(deeper(scope))}, k)]`),
    );
  }

  const target = (scope) =>
    pick(
      () => object(scope) + key(scope),
      () => object(scope) + key(scope),
      scope.inClass && (() => choose(["this.#p", "this.x", `super${key(scope)}`])),
    );

  const element = (scope) =>
    pick(
      () => target(scope),
      () => `${target(scope)} = ${expression(scope)}`,
      () => "v",
      () => `[${target(scope)}] = [5]`,
    );

  function call(scope) {
    const value = () => expression(scope);
    const list = () =>
      choose([
        "list",
        'log("list", list)',
        "box.list",
        "box?.list",
        "box.self?.().list",
        "nothing?.list",
        "box.missing?.().list",
      ]);
    return pick(
      () => `${list()}.${choose(["push", "unshift", "push?."])}(${value()})`,
      () => `${list()}.${choose(["pop", "shift", "reverse"])}()${choose(["", "?.length"])}`,
      () => `${list()}.splice(${choose(["0", "1", "-1", "coerced"])}, 1, ...[${value()}]).length`,
      () => `(list.length = ${choose(["0", "1", "3"])})`,
      () => `map${choose(["", "?"])}.set(k, ${value()}).${choose(["size", "delete(k)", 'set("z", 1).size'])}`,
      () => `${choose(["box", "box?", "nothing?"])}${choose([".pop()", ".pop?.()"])}(${value()})`,
      () => `box.push(${value()})`,
      () => `(Object.assign(${object(scope)}, { x: ${value()}, y: 1 }), 1)`,
      () => `Reflect.set(${object(scope)}, ${choose(["k", "loudKey"])}, ${value()})`,
      () => `Reflect.deleteProperty(${object(scope)}, k)`,
    );
  }

  function expression(outer) {
    if (outer.depth >= MAX_DEPTH) return atom();
    const scope = deeper(outer);
    const assign = (operators) => () => `(${target(scope)} ${choose(operators)} ${expression(scope)})`;
    return pick(
      atom,
      assign(["="]),
      assign(["="]),
      assign(["+=", "-=", "*=", "/=", "%=", "<<=", ">>=", ">>>=", "|=", "&=", "^="]),
      assign(["||=", "&&=", "??="]),
      () =>
        pick(
          () => `(${target(scope)}${choose(["++", "--"])})`,
          () => `(${choose(["++", "--"])}${target(scope)})`,
        ),
      () => `(delete ${object(scope)}${choose([".x", "?.x", "?.[k]", "[loudKey]"])})`,
      () =>
        `([${element(scope)}, ${element(scope)}${pick(
          () => "",
          () => `, ...${target(scope)}`,
        )}] = items(${expression(scope)}, void 0), 1)`,
      () => `({ p: ${element(scope)}, [log("name", "q")]: ${element(scope)} } = { p: ${expression(scope)} }, 1)`,
      () => call(scope),
      () => call(scope),
      () => `log("value", ${expression(scope)})`,
      () => choose(["(o = o === a ? b : a, 6)", '(k = k === "x" ? "y" : "x", 7)', "(v = 8)", "fail()"]),
      () => `(${target(scope)} = () => {}).name`,
      () => `(() => ${expression(closed(scope))})()`,
      () => `((p = ${expression(closed(scope))}) => p)()`,
      () => {
        const name = `f${names++}`;
        const again = `(n ? ${name}(n - 1) : 1)`;
        return `(function ${name}(n, p = (${target(closed(scope, { inClass: false }))} += ${again})) { return p; })(2)`;
      },
      scope.canAwait && (() => `(await ${expression(scope)})`),
      scope.canYield && (() => `(yield ${expression(scope)})`),
    );
  }

  function classOf(scope) {
    const inside = closed(scope, { inClass: true });
    const around = deeper(scope, { inClass: false });
    const member = pick(
      () => `field = ${expression(inside)};`,
      () => `static field = ${expression(closed(scope, { inClass: false }))};`,
      () => `static { ${statement(closed(scope, { inClass: false }))} }`,
      () => `[(${expression(around)}, "method")]() {}`,
    );
    return `new (class extends (${expression(around)}, Base) {
      #p = 0; ${member}
      run() { ${statement(inside)} checkPrivate(this, this.#p); }
    })().run();`;
  }

  function statement(outer) {
    const simple = () => `${expression(outer)};`;
    if (outer.depth >= MAX_DEPTH - 1) return simple();
    const scope = deeper(outer);
    const label = `l${names++}`;
    const body = pick(
      simple,
      () => `log("result", ${expression(outer)});`,
      () => `log("result", ${expression(outer)});`,
      () =>
        `${label}: for (${target(scope)} ${choose(["of items(1, 2)", "in { p: 1, q: 2 }"])}) { ${statement(scope)} ${choose(["", `continue ${label};`, `break ${label};`])} }`,
      () => `for (let i = 0; i < 2; i++, ${expression(scope)}) { (() => i)(); ${statement(scope)} }`,
      () =>
        `switch (${expression(scope)}) { case ${expression(scope)}: ${statement(scope)} default: ${statement(scope)} }`,
      () => `try { ${statement(scope)} } finally { ${statement(scope)} }`,
      () => classOf(scope),
      () => `interleave(function* () { ${statement(closed(scope, { canYield: true, inClass: false }))} });`,
      scope.canAwait && (() => `for await (${target(scope)} of [1, 2]) { ${statement(scope)} }`),
      scope.canAwait && (() => `await twice(async () => { ${statement(scope)} });`),
    );
    return `try { ${body} } catch (error) { caught(error); }`;
  }

  const directive = choose(['"use strict";', ""]);
  const statements = [0, 1, 2].map(() => statement({ depth: 0, canAwait: true }));
  return `${directive}
async function main({ a, b, accessors, frozen, list, map, box, nothing, coerced, loudKey, symbol, Base, log, items, fail, caught, interleave, twice, checkPrivate }) {
  let o = a, k = "x", v = 9;
  ${statements.join("\n  ")}
}`;
}

export const programs = fc.array(fc.nat(839), { minLength: 20, maxLength: 250, size: "max" }).map(writer);
