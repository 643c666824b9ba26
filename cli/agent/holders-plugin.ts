// `--watch items` must show `list.push(x)` if `list` is some object's `items`. A definition is no write, so no record
// says so. This plugin shows the agent each object that defines or is asked for a watched name.
import type { NodePath, PluginPass, Visitor } from "@babel/core";
import type * as t from "@babel/types";
import { isExportsObject } from "../../plugin/commonjs.ts";
import type { Types } from "../../plugin/types.ts";
import { exclusion, hasIgnoreFileComment } from "../../plugin/exclusions.ts";
import { createMatcher } from "../../plugin/options.ts";
import { staticKey, staticString, unwrap, type Member } from "../../plugin/syntax.ts";

/** `HOLDER(object, ...names)` returns the object; `FIELD(object, name, value)` returns the value. */
export const HOLDER = "__onwriteHolder";
export const FIELD = "__onwriteField";

function nameOf(property: t.Node): string | undefined {
  if (!("key" in property) || !property.key) return undefined;
  const { key } = property;
  if (key.type === "PrivateName") return `#${key.id.name}`;
  return key.type === "Identifier" && !("computed" in property && property.computed) ? key.name : staticString(key);
}

export function holdersPlugin(patterns: string[]) {
  const matches = createMatcher(patterns);
  const watchedIn = ({ properties }: t.ObjectExpression | t.ObjectPattern) =>
    properties.map(nameOf).filter((name) => name !== undefined && matches(name)) as string[];

  return ({ types }: { types: Types }) => {
    const wrap = (path: NodePath, pass: PluginPass, callee: string, args: t.Expression[]) => {
      if (exclusion(path)) return undefined;
      Object.assign(pass.file.metadata, { onwriteHasEdits: true });
      return types.callExpression(types.identifier(callee), args);
    };
    const holder = (path: NodePath, pass: PluginPass, object: t.Expression, names: string[]) =>
      (names.length && wrap(path, pass, HOLDER, [object, ...names.map((name) => types.stringLiteral(name))])) || object;

    function visitMember(path: NodePath<Member>, pass: PluginPass) {
      const { node } = path;
      const name = staticKey(node);
      const isMidChain = node.type === "OptionalMemberExpression" && !node.optional;
      if (!name || !matches(name) || name[0] === "#" || !node.loc || isMidChain || node.object.type === "Super") return;
      // A method holds no collection, and a write has its own record.
      if (path.key === "callee" || path.key === "left" || isExportsObject(node) || isExportsObject(node.object)) return;
      node.object = holder(path, pass, node.object as t.Expression, [name]);
    }

    function visitField(path: NodePath<t.ClassProperty | t.ClassPrivateProperty>, pass: PluginPass) {
      const { node } = path;
      const name = nameOf(node);
      // As an argument, a function would not be named after its field.
      if (!name || !matches(name) || !node.value || /Function|Class/.test(unwrap(node.value).type)) return;
      node.value =
        wrap(path, pass, FIELD, [types.thisExpression(), types.stringLiteral(name), node.value]) ?? node.value;
    }

    const visitor: Visitor<PluginPass> = {
      MemberExpression: { exit: visitMember },
      OptionalMemberExpression: { exit: visitMember },
      ClassProperty: { exit: visitField },
      ClassPrivateProperty: { exit: visitField },
      VariableDeclarator: {
        exit(path, pass) {
          const { id, init } = path.node;
          if (id.type === "ObjectPattern" && init) path.node.init = holder(path, pass, init, watchedIn(id));
        },
      },
      ObjectExpression: {
        exit(path, pass) {
          const { parent } = path;
          if (parent.type === "AssignmentExpression" && isExportsObject(parent.left)) return;
          if (!path.node.loc || path.findParent((above) => above.isImportDeclaration())) return;
          (path.container as unknown as Record<string | number, t.Node>)[path.key!] = holder(
            path,
            pass,
            path.node,
            watchedIn(path.node),
          );
        },
      },
    };
    return {
      visitor: {
        Program(program: NodePath<t.Program>, pass: PluginPass) {
          if (!hasIgnoreFileComment(pass)) program.traverse(visitor, pass);
        },
      },
    };
  };
}
