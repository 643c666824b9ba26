import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { closure } from "../builders/closure.ts";
import { gatedWrite, keyAndExclusion, receiverOf } from "../builders/write.ts";
import type { Context } from "../context.ts";
import { assignerOf, unwrap, withWrappers, yieldsPrimitive } from "../analysis/syntax.ts";

/**
 *     [o.x] = list       →   [_slot(o, null, (_target, _value) => WRITE(_target.x = _value)).value] = list
 *     for (o.x of list)  →   for (_slot(…).value of list)
 *
 * The pattern or loop stays native, so its order, defaults and iterator closing need no imitation.
 */
export function visitPatternTarget(path: NodePath<t.MemberExpression>, context: Context): void {
  const visitor = assignerOf(withWrappers(path));
  if (!visitor) return;
  const { t, temporaries, runtime } = context;
  const member = path.node;
  const judgement = keyAndExclusion(context, member);
  const site = context.accept(path, { visitor, kind: "pattern", target: member, ...judgement });
  if (!site) return;

  const parameter = (role: string) => () => t.identifier(temporaries.name(role));
  const [object, value, key] = [parameter("target"), parameter("value"), parameter("key")];
  const isComputed = judgement.key === null;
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
