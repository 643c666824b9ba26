// `deep` has to follow `#items = []`, but only the class can read that field, and a definition is no write. So each class
// tells the runtime how to read the private fields that `properties` covers.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { exclusion } from "../analysis/exclusions.ts";
import { unwrap } from "../analysis/syntax.ts";
import { privateReader } from "../builders/write.ts";
import type { Context } from "../context.ts";

/** `_onwrite.privateFields(owner, { "#items": o => o.#items })`. Nothing if none of `names` is to be followed. */
function registration(path: NodePath, context: Context, owner: t.Expression, names: t.PrivateName[]) {
  const { t, settings, runtime, integration } = context;
  const followed = names.filter(({ id }) => settings.matches(`#${id.name}`));
  // In a Babel config, a preset may have lowered the fields by the last turn.
  if (!followed.length || context.turn === "last" || integration.isDryRun) return undefined;
  if (context.fileExclusion || exclusion(path)) return undefined;
  const readers = followed.map((name) =>
    t.objectProperty(t.stringLiteral(`#${name.id.name}`), privateReader(context, name)),
  );
  const register = () => runtime.getIfPresent("privateFields");
  const call = t.logicalExpression(
    "&&",
    register(),
    t.callExpression(register(), [owner, t.objectExpression(readers)]),
  );
  // So that the last turn does not track its reads.
  call.extra = { isOurs: true };
  return call;
}

/** In `#f = () => {}`, the function is named after the field. Behind a comma, it would lose that name. */
const isNamedByField = (value: t.Node | null | undefined) => !!value && /Function|Class/.test(unwrap(value).type);

/**
 *     class Cart { #items = []; }   →   class Cart { static #onwrite = REGISTER(this); #items = []; }
 *
 * A static block would need a newer engine, and one more Babel plugin to lower it.
 * Coverage would count a new field as the user's code. So there each new instance registers: `#items = (REGISTER(this), [])`.
 */
export function visitClassBody(path: NodePath<t.ClassBody>, context: Context): void {
  const { t, pass } = context;
  const fields = path
    .get("body")
    .filter(
      (element): element is NodePath<t.ClassPrivateProperty> =>
        element.isClassPrivateProperty() && !element.node.static,
    );
  const call = registration(
    path,
    context,
    t.thisExpression(),
    fields.map(({ node }) => node.key),
  );
  if (!call) return;
  const host = context.integration.isCovered && fields.find(({ node }) => node.value && !isNamedByField(node.value));
  if (host) {
    const value = host.get("value") as NodePath;
    return context.replace(value, t.sequenceExpression([call, host.node.value!]), { keepsComments: true });
  }
  let name = "onwrite";
  while (pass.file.code.includes(`#${name}`)) name += "_";
  if (path.node.loc) context.unmapped?.collect(call, path.node.loc);
  path.node.body.unshift(t.classPrivateProperty(t.privateName(t.identifier(name)), call, null, true));
}

/**
 * Another compiler may have lowered the field to a `WeakMap`, and the class to a function that can have no static
 * field. So each new instance registers the field, where it is defined.
 *
 *     _items.set(this, [])   →   REGISTER(this), _items.set(this, [])
 */
export function visitLoweredDefinition(path: NodePath<t.CallExpression>, context: Context): void {
  const { t } = context;
  const name = path.node.extra?.defines as t.PrivateName | undefined;
  const call = name && registration(path, context, t.cloneNode(path.node.arguments[0] as t.Expression), [name]);
  if (call) context.replace(path, t.sequenceExpression([call, path.node]), { keepsComments: true });
}
