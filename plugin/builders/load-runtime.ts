// The statement at the top of a file that loads `/internal`.
import type { NodePath, PluginPass } from "@babel/core";
import type * as t from "@babel/types";
import { isBundledByMetro } from "../analysis/module-format.ts";
import type { Types } from "../types.ts";

/** A stub of `/internal` that reports nothing, for a script that runs before the runtime has loaded. */
function idleRuntime(t: Types): t.Expression {
  const id = (name: string) => t.identifier(name);
  const method = (name: string, parameters: string[], result: t.Expression) =>
    t.objectMethod("method", id(name), parameters.map(id), t.blockStatement([t.returnStatement(result)]));
  const store = t.expressionStatement(t.callExpression(id("store"), [id("target"), id("value"), id("key")]));
  const slot = t.objectExpression([t.objectMethod("set", id("value"), [id("value")], t.blockStatement([store]))]);
  return t.objectExpression([
    method("before", [], id("undefined")),
    method("emit", ["write", "result"], id("result")),
    method("caller", [], t.memberExpression(id("Reflect"), id("apply"))),
    ...["read", "readAs"].map((name) => method(name, ["value"], id("value"))),
    method("readEntry", ["target", "method", "key"], id("key")),
    method("slot", ["target", "key", "store"], slot),
  ]);
}

/**
 *     var _onwrite = require("babel-plugin-onwrite/internal");
 *
 * Metro gives its polyfills no `require`, and does not tell Babel which files they are. So under Metro, each file tests
 * for `require` as it runs.
 */
export function requireRuntime(
  t: Types,
  program: NodePath<t.Program>,
  pass: PluginPass,
  name: string,
  source: string,
): t.Statement {
  const require = program.scope.hasOwnBinding("require")
    ? t.memberExpression(t.identifier("module"), t.identifier("require"))
    : t.identifier("require");
  let runtime: t.Expression = t.callExpression(require, [t.stringLiteral(source)]);
  if (isBundledByMetro(pass)) {
    const typeOfRequire = t.unaryExpression("typeof", t.identifier("require"));
    const canRequire = t.binaryExpression("===", typeOfRequire, t.stringLiteral("function"));
    runtime = t.conditionalExpression(canRequire, runtime, idleRuntime(t));
  }
  return t.variableDeclaration("var", [t.variableDeclarator(t.identifier(name), runtime)]);
}

/** `names` maps each export to its local name. */
export function importRuntime(t: Types, names: Map<string, string>, source: string): t.Statement {
  const specifiers = [...names].map(([name, local]) => t.importSpecifier(t.identifier(local), t.identifier(name)));
  return t.importDeclaration(specifiers, t.stringLiteral(source));
}

/**
 *     var _onwrite = globalThis.NAME || IDLE;
 *     var _onwrite = globalThis.NAME || (import(URL).then(runtime => _onwrite = runtime), IDLE);
 *
 * Both forms are valid in a classic script and in a module.
 */
export function findRuntime(t: Types, name: string, global: string, url: string | undefined): t.Statement {
  let fallback = idleRuntime(t);
  if (url) {
    const loaded = () => t.identifier("runtime");
    const keep = t.arrowFunctionExpression([loaded()], t.assignmentExpression("=", t.identifier(name), loaded()));
    const load = t.callExpression(t.import(), [t.stringLiteral(url)]);
    fallback = t.sequenceExpression([
      t.callExpression(t.memberExpression(load, t.identifier("then")), [keep]),
      fallback,
    ]);
  }
  const runtime = t.logicalExpression(
    "||",
    t.memberExpression(t.identifier("globalThis"), t.identifier(global)),
    fallback,
  );
  return t.variableDeclaration("var", [t.variableDeclarator(t.identifier(name), runtime)]);
}
