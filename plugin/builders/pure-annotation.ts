import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";

const isAnnotation = ({ value }: t.Comment) => /[#@]__PURE__/.test(value);

/** Removes and returns the comment that lets a bundler drop this call. Babel hangs it on the outermost node that starts there. */
export function takePureAnnotation(call: NodePath): t.Comment | undefined {
  const { parent, node } = call;
  const holders = parent.type === "ExpressionStatement" ? [node, parent] : [node];
  for (const holder of holders) {
    const annotation = holder.leadingComments?.find(isAnnotation);
    if (!annotation) continue;
    holder.leadingComments = holder.leadingComments!.filter((comment) => comment !== annotation);
    // The statement before may hold the same comment, as a trailing one.
    const before = holder === parent ? call.parentPath!.getPrevSibling().node : undefined;
    if (before?.trailingComments) before.trailingComments = before.trailingComments.filter((it) => it !== annotation);
    return annotation;
  }
  return undefined;
}
