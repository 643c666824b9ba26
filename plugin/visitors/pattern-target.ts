import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { closure } from "../builders/closure.ts";
import { gatedWrite, keyAndExclusion, receiverOf } from "../builders/write.ts";
import type { Context } from "../context.ts";
import { assignerOf, unwrap, withWrappers, yieldsPrimitive } from "../analysis/syntax.ts";
import type { Candidate, NodeVisitor } from "../types.ts";

export const patternTarget: NodeVisitor<t.MemberExpression, Candidate> = {
  find(place, file) {
    const visitor = assignerOf(withWrappers(place));
    return visitor ? { visitor, kind: "pattern", target: place.node, ...keyAndExclusion(file, place.node) } : undefined;
  },
  rewrite,
};

/**
 *     [o.x] = list       →   [_slot(o, null, (_target, _value) => WRITE(_target.x = _value)).value] = list
 *     for (o.x of list)  →   for (_slot(…).value of list)
 *
 * The pattern or loop stays native, so its order, defaults and iterator closing need no imitation.
 */
function rewrite(path: NodePath<t.MemberExpression>, context: Context, found: Candidate): void {
  const site = context.accept(path, found);
  if (!site) return;
  const { t, temporaries, runtime } = context;
  const member = path.node;

  const parameter = (role: string) => () => t.identifier(temporaries.name(role));
  const [object, value, key] = [parameter("target"), parameter("value"), parameter("key")];
  const isComputed = found.key === null;
  const target = {
    member,
    object,
    key: isComputed ? { get: key, mayBeObject: !yieldsPrimitive(unwrap(member.property)) } : undefined,
  };
  const store = closure(
    context,
    isComputed ? [object(), value(), key()] : [object(), value()],
    gatedWrite(context, path, target, site, value),
    member.object.type === "Super",
  );
  const slot = runtime.call("slot", [
    receiverOf(context, member),
    isComputed ? (member.property as t.Expression) : t.nullLiteral(),
    store,
  ]);
  context.replace(path, t.memberExpression(slot, t.identifier("value")));
}
