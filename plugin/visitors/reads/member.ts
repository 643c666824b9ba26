import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import { mayBorrowMutator } from "../../analysis/borrowed-mutators.ts";
import { isFresh, trackMember } from "../../builders/read.ts";
import { keyAndExclusion } from "../../builders/write.ts";
import type { Context } from "../../context.ts";
import { handleExclusion } from "../../analysis/handles.ts";
import { MUTATING_METHODS } from "../../analysis/mutators.ts";
import { memberExclusion } from "../../analysis/read-exclusions.ts";
import { FLATTENS } from "../../../runtime/state/read-kinds.ts";
import { READING_NAMES, READS_BY_ARGUMENT } from "../../analysis/reading-methods.ts";
import { assignerOf, staticKey, unwrap, withWrappers, type Member } from "../../analysis/syntax.ts";

/**
 * Whether the member is a write's target and no dependency. `o.n++` and `o.n += 1` read `n`, but an effect that counts
 * its runs must not depend on its counter. `o.x ??= v` and `o.angle %= 360` are no counters: they correct the old value,
 * and a second run changes nothing.
 */
function isOnlyWritten(path: NodePath): boolean {
  const { parent, key } = path;
  if (parent.type === "UnaryExpression") return parent.operator === "delete";
  if (parent.type === "UpdateExpression") return true;
  if (parent.type !== "AssignmentExpression" || key !== "left") return !!assignerOf(path);
  return !/^(\|\|?|&&?|\?\?|%)=$/.test(parent.operator);
}

/** Whether `call` is one that `entry.ts` takes. */
export const readsOneEntry = ({ settings }: Context, callee: Member, args: t.Node[]): boolean =>
  settings.dynamic &&
  READS_BY_ARGUMENT.test(staticKey(callee) ?? "") &&
  callee.object.type !== "Super" &&
  args.length > 0 &&
  args[0]!.type !== "SpreadElement";

/** Decides whether to track a member. `call` is the call that it is the callee of, if any. */
export function acceptsMember(context: Context, path: NodePath, member: Member, call: t.Node | undefined): boolean {
  const name = staticKey(member) ?? "";
  const readsInnerArrays = unwrap(member.object).type === "ArrayExpression" && FLATTENS.test(name);
  if ((isFresh(member.object) && !readsInnerArrays) || (call && MUTATING_METHODS.has(name))) return false;
  const isReadingName = context.settings.dynamic && READING_NAMES.test(name);
  const reason =
    memberExclusion(member, path) ??
    handleExclusion(member, path) ??
    (isReadingName ? undefined : keyAndExclusion(context, member).reason);
  return context.acceptRead(path, reason, member);
}

/**
 *     o.x       →   _read(o, "x").x
 *     super.x   →   (_read(this, "x"), super.x)
 *
 * A reading method needs nothing more: the runtime knows that `map` on an array reads all of it.
 */
export function visitMemberRead(path: NodePath<t.MemberExpression>, context: Context): void {
  const { t, runtime } = context;
  const member = path.node;
  const outer = withWrappers(path);
  if (isOnlyWritten(outer)) return;
  const call = outer.key === "callee" && outer.parent.type !== "NewExpression" ? outer.parentPath! : undefined;
  if (
    call?.isCallExpression() &&
    (readsOneEntry(context, member, call.node.arguments) || mayBorrowMutator(call, member))
  )
    return;

  if (member.object.type !== "Super") {
    if (acceptsMember(context, path, member, call?.node)) trackMember(context, path, member);
    return;
  }
  const name = staticKey(member);
  if (call && name && READING_NAMES.test(name) && acceptsMember(context, path, member, call.node)) {
    // In a subclass of a collection. The call has to stay whole, to keep its `this`.
    const key = t.sequenceExpression([
      runtime.call("readAs", [t.thisExpression(), t.stringLiteral("all")]),
      t.stringLiteral(name),
    ]);
    Object.assign(member, { computed: true, property: key });
  }
  const isReference =
    call || outer.key === "tag" || (outer.key === "left" && outer.parent.type === "AssignmentExpression");
  if (name && !isReference && acceptsMember(context, path, member, undefined))
    context.replace(
      path,
      t.sequenceExpression([runtime.call("read", [t.thisExpression(), t.stringLiteral(name)]), t.cloneNode(member)]),
    );
}
