import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "../context.ts";
import { isCollectionKey, staticKey, unwrap, yieldsPrimitive, type Member } from "../analysis/syntax.ts";
import type { Candidate, FileFacts } from "../types.ts";
import { closure } from "./closure.ts";
import type { Operand, Operands } from "./operands.ts";

/** The property that a write changes, with its object and key already evaluated. */
export interface Target {
  member: Member;
  object: Operand;
  /** For a computed key. It is a variable whenever the key might be an object. */
  key?: { get: Operand; mayBeObject: boolean } | undefined;
}

/** The key of a write, and why the options leave it out, if they do. */
export function keyAndExclusion({ settings }: FileFacts, member: Member): Pick<Candidate, "key" | "reason"> {
  const key = staticKey(member);
  if (key === undefined)
    return { key: null, reason: settings.dynamic ? undefined : 'its key is computed, and "dynamic" is off' };
  if (settings.matches(key) || (settings.dynamic && isCollectionKey(key))) return { key, reason: undefined };
  return {
    key,
    reason: key.startsWith("#")
      ? `private names are opt-in: add "${key}" or "#*" to "properties"`
      : `${JSON.stringify(key)} is not in "properties"`,
  };
}

/** The object that a write changes: for `super.k`, that is `this`. */
export const receiverOf = ({ t }: Context, { object }: Member): t.Expression =>
  object.type === "Super" ? t.thisExpression() : object;

export function holdTarget(context: Context, operands: Operands, member: Member, runsCodeLater: boolean): Target {
  const property = member.property as t.Expression;
  const isComputed = staticKey(member) === undefined;
  const object = operands.hold(receiverOf(context, member), "target", runsCodeLater || isComputed);
  if (!isComputed) return { member, object };
  return {
    member,
    object,
    key: { get: operands.store(property, "key"), mayBeObject: !yieldsPrimitive(unwrap(property)) },
  };
}

/** A new `object.key` node, at the position of the original. A later turn will not track it as a read. */
export function reference({ t }: Context, { member, object, key }: Target): t.MemberExpression {
  const base = member.object.type === "Super" ? t.cloneNode(member.object) : object();
  const node = t.memberExpression(
    base as t.Expression,
    key ? key.get() : t.cloneNode(member.property),
    member.computed,
  );
  return Object.assign(node, { loc: member.loc, extra: { isWriteTarget: true } });
}

function privateAccessorKind(path: NodePath, name: string): "get" | "set" | undefined {
  for (let body: NodePath | null = path; (body = body.findParent((ancestor) => ancestor.isClassBody()));) {
    const kinds = (body.node as t.ClassBody).body
      .filter((element) => "key" in element && element.key.type === "PrivateName" && element.key.id.name === name)
      .map((element) => (element.type === "ClassPrivateMethod" ? element.kind : "field"));
    if (kinds.length) return kinds.includes("get") ? "get" : kinds.includes("set") ? "set" : undefined;
  }
  return undefined;
}

/** `o => o.#x`. Only code inside the class can read or write the field, so the runtime is given functions that do. */
export function privateReader(context: Context, name: t.PrivateName): t.Expression {
  const { t } = context;
  return closure(context, [t.identifier("o")], t.memberExpression(t.identifier("o"), t.cloneNode(name)));
}

/** `(o, v) => o.#x = v` */
function privateWriter(context: Context, name: t.PrivateName): t.Expression {
  const { t } = context;
  const store = t.assignmentExpression(
    "=",
    t.memberExpression(t.identifier("o"), t.cloneNode(name)),
    t.identifier("v"),
  );
  return closure(context, [t.identifier("o"), t.identifier("v")], store);
}

/** How the runtime can look at the property: see `Access` there. */
function accessOf(context: Context, path: NodePath, member: Member): t.Expression {
  const { t, runtime } = context;
  const key = staticKey(member);
  if (member.property.type === "PrivateName") {
    const reader = privateReader(context, member.property);
    const accessor = privateAccessorKind(path, member.property.id.name);
    return accessor
      ? t.objectExpression(accessor === "get" ? [t.objectProperty(t.identifier("get"), reader)] : [])
      : reader;
  }
  if (key === undefined || isCollectionKey(key) || member.object.type === "Super") return t.stringLiteral("set");
  // A reader makes repeated writes fast, but adds a function to the file. A write that runs once gets none.
  const mayRepeat = path.findParent((ancestor) => ancestor.isFunction() || ancestor.isLoop() || ancestor.isClassBody());
  return mayRepeat && !context.integration.isCovered ? runtime.reader(key) : t.stringLiteral("set");
}

function gateOf({ runtime }: Context, path: NodePath, { member, key }: Target): t.Expression {
  const name = staticKey(member);
  if (name !== undefined) return runtime.gate(isCollectionKey(name) ? undefined : name);
  // `before` tests the gate's sign too. Testing it here saves that call, but adds code, so it is done only in a loop.
  const owner = path.findParent((ancestor) => ancestor.isLoop() || ancestor.isFunction());
  return owner?.isLoop() ? runtime.indexGate(key!.get()) : runtime.gate();
}

/**
 * The shape of every compiled write. Without `value`, it is a `delete`.
 *
 *     _listening & 8 ? _emit(_before(o, "x", "a.js:1:1", _readX, v), o.x = v) : o.x = v
 *
 * The gate comes after the operands, since they may subscribe or `await`. The store stays at the site in both
 * branches, which keeps its strictness, its errors, its stack trace and its inline cache.
 */
export function gatedWrite(
  context: Context,
  path: NodePath,
  target: Target,
  site: t.Expression,
  value?: Operand,
): t.Expression {
  const { t, runtime } = context;
  const name = staticKey(target.member);
  const write = () => {
    const property = reference(context, target);
    return Object.assign(
      value ? t.assignmentExpression("=", property, value()) : t.unaryExpression("delete", property),
      { loc: path.node.loc },
    );
  };

  let key: t.Expression = target.key ? target.key.get() : t.stringLiteral(name!);
  if (target.key?.mayBeObject)
    key = t.assignmentExpression("=", key as t.Identifier, runtime.call("toKey", [target.object(), target.key.get()]));
  const args = [target.object(), key, site, value ? accessOf(context, path, target.member) : t.stringLiteral("own")];
  // The runtime needs it in advance: to ask a guard, and to save the items that a new length cuts off.
  if (value) args.push(value());
  if (target.member.property.type === "PrivateName" && args[3]!.type !== "ObjectExpression")
    args.push(privateWriter(context, target.member.property));

  const reported = () => runtime.call("emit", [runtime.call("before", args), write()]);
  // See coverage.ts.
  if (context.integration.isCovered) return reported();
  return t.conditionalExpression(gateOf(context, path, target), reported(), write());
}
