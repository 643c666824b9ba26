import type * as t from "@babel/types";

/** Turns a node into another where it stands, and keeps its position and comments. */
export function overwrite(node: t.Node, replacement: t.Node): void {
  const { loc, start, end, leadingComments, trailingComments } = node;
  for (const field of Object.keys(node)) delete node[field as keyof t.Node];
  Object.assign(node, replacement, { loc, start, end, leadingComments, trailingComments });
}
