// A compiler that targets an engine before ES2022 turns a private field into calls of its own helpers:
//
//     this.#n = 1   →   __classPrivateFieldSet(this, _Counter_n, 1, "f")        TypeScript
//                       _classPrivateFieldSet(_n, this, 1)                      Babel, Oxc
//     this.#n++     →   __privateWrapper(this, _n)._++                          esbuild
//                       _class_private_field_update(this, _n).value++           SWC
//     [this.#n] = a →   [_toSetter(_classPrivateFieldSet, [_n, this])._] = a     Babel, Oxc
//
// The visitors would see no write there. So such calls become `this.#n` again while they run, and calls afterwards.
import type * as t from "@babel/types";
import { walk, type Place } from "../analysis/places.ts";
import { assignerOf, helperName, isMember, staticKey } from "../analysis/syntax.ts";
import { overwrite } from "../builders/overwrite.ts";
import type { Types } from "../types.ts";

/** How to write one use of a private field the compiler's way. */
interface Lowering {
  read(receiver: t.Expression): t.Expression;
  /** Absent if what `read` gives can be assigned to. */
  write?(receiver: t.Expression, value: t.Expression): t.Expression;
  /** What stood in a pattern, for when no visitor takes it. */
  target?: t.Expression;
}

interface HelperCall {
  /** A `reference` helper gives an object with one property that stands for the field. */
  role: "get" | "set" | "reference";
  call: t.CallExpression;
  /** The variable that holds the field's values, named after the field. */
  storage: t.Identifier;
  name: string;
  receiverIndex: number;
}

const HELPER = /private(?:field)?(?:(get)|(set)|wrapper|update|destructure(?:set)?|loosebase)$/;

function asHelperCall(call: t.Node, names: string[]): HelperCall | undefined {
  if (call.type !== "CallExpression" || call.arguments.length < 2) return undefined;
  const match = HELPER.exec(helperName(call.callee) ?? "");
  if (!match) return undefined;
  for (const storageIndex of [1, 0]) {
    const storage = call.arguments[storageIndex]!;
    if (storage.type !== "Identifier") continue;
    // `_Counter_n`, `_n2` and `_Counter_n_1` all hold `#n`.
    const spellings = [storage.name, storage.name.replace(/_?\d+$/, "")];
    const name = names.find((name) => spellings.some((it) => it.endsWith(`_${name.replace(/^_+/, "")}`)));
    const role = match[1] ? "get" : match[2] ? "set" : "reference";
    if (name) return { role, call, storage, name, receiverIndex: 1 - storageIndex };
  }
  return undefined;
}

/** The `_classPrivateFieldSet(_n, this)` that `_toSetter(_classPrivateFieldSet, [_n, this])._` stands for. */
function setterCall(t: Types, node: t.Node): t.CallExpression | undefined {
  const call = node.type === "MemberExpression" ? node.object : undefined;
  if (call?.type !== "CallExpression" || helperName(call.callee) !== "tosetter") return undefined;
  const [helper, list] = call.arguments as t.Expression[];
  return list?.type === "ArrayExpression"
    ? t.callExpression(helper!, [...(list.elements as t.Expression[]), t.nullLiteral()])
    : undefined;
}

/**
 * The variable of the field that a call defines: `_n.set(this, 1)`, `__privateAdd(this, _n, 1)` or, in Babel's loose mode,
 * `Object.defineProperty(this, _n, { value: 1 })`. Some compilers define an accessor in the same way; that is left out.
 */
function definedStorage({ callee, arguments: [receiver, second, third] }: t.CallExpression): t.Node | undefined {
  const isGetter = (property: t.Node) =>
    "key" in property && property.key.type === "Identifier" && property.key.name === "get";
  const isAccessor =
    third?.type === "ObjectExpression" &&
    third.properties.some(isGetter) &&
    !/privateadd/.test(helperName(callee) ?? "");
  if (isAccessor || (receiver?.type !== "ThisExpression" && receiver?.type !== "Identifier")) return undefined;
  const method = isMember(callee) && staticKey(callee);
  if (method === "set") return (callee as t.MemberExpression).object;
  return method === "defineProperty" || /private(field)?(add|init(spec)?)$/.test(helperName(callee) ?? "")
    ? second
    : undefined;
}

/** `userText` tells which private names there are. Returns the function that turns them back into calls. */
export function raisePrivateNames(t: Types, program: t.Program, code: string, userText: string): () => void {
  // The longest first, so that `_max_n` is not taken for `#n`.
  const names = [...new Set(userText.match(/(?<=\.#)[\p{ID_Continue}$]+/gu))].sort((a, b) => b.length - a.length);
  if (!names.length || !/private/i.test(code)) return () => {};

  /** The helper's call with another receiver, and for `set` another value. */
  function template({ call, receiverIndex }: HelperCall) {
    const { callee } = call;
    const fixed = call.arguments.slice();
    return (receiver: t.Expression, value?: t.Expression) => {
      const argumentAt = (node: t.Node, index: number) =>
        index === receiverIndex ? receiver : value && index === 2 ? value : (t.cloneNode(node) as t.Expression);
      return t.callExpression(t.cloneNode(callee), fixed.map(argumentAt));
    };
  }

  /** The private name for each variable, for visitors/private-fields.ts. */
  const privateNames = new Map<string, t.PrivateName>();

  function member({ call, storage, name, receiverIndex }: HelperCall, lowering: Lowering): t.MemberExpression {
    const property = Object.assign(t.privateName(t.identifier(name)), { start: storage.start, extra: { lowering } });
    privateNames.set(storage.name, property);
    const node = t.memberExpression(call.arguments[receiverIndex] as t.Expression, property);
    return Object.assign(node, { loc: storage.loc });
  }

  /** The helper behind a node that stands for a field's value, and how to write that for any receiver. */
  function asRead(node: t.Node): [HelperCall, Lowering["read"]] | undefined {
    const helper = asHelperCall(node.type === "MemberExpression" ? node.object : node, names);
    if (node.type !== "MemberExpression") return helper?.role === "get" ? [helper, template(helper)] : undefined;
    if (helper?.role !== "reference") return undefined;
    const [{ property, computed }, reference] = [node, template(helper)];
    return [helper, (receiver) => t.memberExpression(reference(receiver), t.cloneNode(property), computed)];
  }

  // The runtime reads a field to see what a write changed, so a `set` needs a read to copy.
  const getters = new Map<string, Lowering["read"]>();
  t.traverseFast(program, (node) => {
    const [helper, read] = asRead(node) ?? [];
    if (helper) getters.set(helper.storage.name, read!);
  });

  // From the inside out, since a value may hold more such calls.
  walk(t, t.file(program), ({ node }) => {
    const [reading, ownRead] = asRead(node) ?? [];
    if (reading) return overwrite(node, member(reading, { read: ownRead! }));
    const setter = setterCall(t, node);
    const helper = asHelperCall(setter ?? node, names);
    const read = helper?.role === "set" && getters.get(helper.storage.name);
    if (!read) return;
    const lowering = { read, write: template(helper) };
    if (setter) return overwrite(node, member(helper, { ...lowering, target: { ...node } as t.Expression }));
    overwrite(node, t.assignmentExpression("=", member(helper, lowering), helper.call.arguments[2] as t.Expression));
  });

  t.traverseFast(program, (node) => {
    const storage = node.type === "CallExpression" ? definedStorage(node) : undefined;
    const defines = storage?.type === "Identifier" && privateNames.get(storage.name);
    if (defines) node.extra = { ...node.extra, defines };
  });

  function lower(place: Place): void {
    const { node, parent, key } = place;
    const target = node.type === "AssignmentExpression" ? node.left : node;
    const lowering = target.type === "MemberExpression" && (target.property.extra?.lowering as Lowering | undefined);
    if (!lowering) return;
    const receiver = (target as t.MemberExpression).object as t.Expression;
    if (node.type === "AssignmentExpression") overwrite(node, lowering.write!(receiver, node.right));
    else if (lowering.target && assignerOf(place)) overwrite(node, lowering.target);
    else if (!lowering.write || key !== "left" || parent.type !== "AssignmentExpression")
      overwrite(node, lowering.read(receiver));
  }
  return () => walk(t, t.file(program), lower);
}
