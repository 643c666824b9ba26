// `deep` has to follow `#items = []`, but only the class can read that field, and a definition is no write. So each class
// tells the runtime how to read the private fields that `properties` covers.
import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { exclusion } from "../analysis/exclusions.ts";
import { unwrap } from "../analysis/syntax.ts";
import { privateReader } from "../builders/write.ts";
import type { Context } from "../context.ts";
import type { FileFacts, NodeVisitor } from "../types.ts";

const isFollowed = ({ id }: t.PrivateName, { settings }: FileFacts) => settings.matches(`#${id.name}`);

const isInstanceField = (element: t.Node): element is t.ClassPrivateProperty =>
  element.type === "ClassPrivateProperty" && !element.static;

export const classBody: NodeVisitor<t.ClassBody, t.PrivateName[]> = {
  find({ node }, file) {
    const names = node.body.flatMap((element) =>
      isInstanceField(element) && isFollowed(element.key, file) ? element.key : [],
    );
    return names.length ? names : undefined;
  },
  rewrite: registerInClass,
};

export const loweredDefinition: NodeVisitor<t.CallExpression, t.PrivateName> = {
  find({ node }, file) {
    const name = node.extra?.defines as t.PrivateName | undefined;
    return name && isFollowed(name, file) ? name : undefined;
  },
  rewrite: registerAtDefinition,
};

/**
 *     _before.privateFields && _before.privateFields(owner, { "#items": o => o.#items })
 *
 * Some releases of the runtime lack the function. Importing it by name would keep the file from loading beside those.
 */
function registration(path: NodePath, context: Context, owner: t.Expression, names: t.PrivateName[]) {
  const { t, runtime } = context;
  // In a Babel config, a preset may have lowered the fields by the last turn.
  if (context.turn === "last" || context.fileExclusion || exclusion(path)) return undefined;
  const readers = names.map((name) =>
    t.objectProperty(t.stringLiteral(`#${name.id.name}`), privateReader(context, name)),
  );
  const register = () => t.memberExpression(runtime.get("before"), t.identifier("privateFields"));
  return t.logicalExpression("&&", register(), t.callExpression(register(), [owner, t.objectExpression(readers)]));
}

/** In `#f = () => {}`, the function is named after the field. Behind a comma, it would lose that name. */
const isNamedByField = (value: t.Node | null | undefined) => !!value && /Function|Class/.test(unwrap(value).type);

/**
 *     class Cart { #items = []; }   →   class Cart { static #onwrite = REGISTER(this); #items = []; }
 *
 * A static block would need a newer engine, and one more Babel plugin to lower it.
 * Coverage would count a new field as the user's code. So there each new instance registers: `#items = (REGISTER(this), [])`.
 */
function registerInClass(path: NodePath<t.ClassBody>, context: Context, names: t.PrivateName[]): void {
  const { t, pass } = context;
  const fields = path.get("body").filter(({ node }) => isInstanceField(node)) as NodePath<t.ClassPrivateProperty>[];
  const call = registration(path, context, t.thisExpression(), names);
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
function registerAtDefinition(path: NodePath<t.CallExpression>, context: Context, name: t.PrivateName): void {
  const { t } = context;
  const call = registration(path, context, t.cloneNode(path.node.arguments[0] as t.Expression), [name]);
  if (call) context.replace(path, t.sequenceExpression([call, path.node]), { keepsComments: true });
}
