import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { Operands } from "../builders/operands.ts";
import { gatedWrite, holdTarget, keyAndExclusion, reference } from "../builders/write.ts";
import { DEFINES_EXPORTS, isExportAssignment, isExportsObject } from "../analysis/commonjs-exports.ts";
import type { Context } from "../context.ts";
import { unwrap, type Member } from "../analysis/syntax.ts";
import type { Candidate, NodeVisitor } from "../types.ts";

export const assignment: NodeVisitor<t.AssignmentExpression, Candidate> = {
  find({ node: { left, operator, right } }, file) {
    const target = unwrap(left);
    if (target.type !== "MemberExpression") return undefined;
    const { key, reason } = keyAndExclusion(file, target);
    const ownReason = operator === "=" && isExportAssignment(target, right) ? DEFINES_EXPORTS : undefined;
    return { visitor: "AssignmentExpression", kind: "assignment", key, target, reason: reason ?? ownReason };
  },
  rewrite,
};

/**
 *     o.x = f()     →   _value = f(), WRITE(o.x = _value)
 *     o.x += f()    →   _value = o.x + f(), WRITE(o.x = _value)
 *     o.x ??= f()   →   o.x ?? (_value = f(), WRITE(o.x = _value))
 *
 * The object and the key are evaluated first, and held if `f()` could change them.
 */
function rewrite(path: NodePath<t.AssignmentExpression>, context: Context, found: Candidate): void {
  const site = context.accept(path, found);
  if (!site) return;
  const { t } = context;
  const { operator, right } = path.node;
  const member = found.target as Member;

  const operands = new Operands(context, path);
  if (
    found.key !== null &&
    operator === "=" &&
    isExportsObject(member.object) &&
    member.property.type !== "PrivateName"
  ) {
    // Dead code, as esbuild writes it, so that `import { x }` from this CommonJS file still finds the name.
    operands.add(
      t.logicalExpression(
        "&&",
        t.numericLiteral(0),
        t.assignmentExpression("=", t.cloneNode(member, true, true), t.numericLiteral(0)),
      ),
    );
  }
  const target = holdTarget(context, operands, member, operator !== "=" || !operands.isInert(right));
  const write = (value: t.Expression) => {
    const held = operands.hold(value, "value", !!target.key?.mayBeObject);
    return operands.endWith(gatedWrite(context, path, target, site, held));
  };

  const combinator = operator.slice(0, -1);
  let result;
  if (!combinator) result = write(right);
  else if (combinator === "||" || combinator === "&&" || combinator === "??") {
    // The old value decides here, so this one is a read.
    const current = operands.endWith(Object.assign(reference(context, target), { extra: {} }));
    result = t.logicalExpression(combinator, current, write(right));
  } else {
    const combined = t.binaryExpression(
      combinator as t.BinaryExpression["operator"],
      reference(context, target),
      right,
    );
    result = write(Object.assign(combined, { loc: path.node.loc }));
  }
  context.replace(path, operands.variables.close(result));
}
