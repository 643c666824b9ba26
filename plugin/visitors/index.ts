// The visitors that run with any options. The traversal, the survey and the early exit all work from these tables, so
// a visitor that is listed here is known to all three.
import type * as t from "@babel/types";
import type { Candidate, NodeVisitor } from "../types.ts";
import { assignment } from "./assignment.ts";
import { call } from "./call.ts";
import { removal } from "./delete.ts";
import { observeCall } from "./observe-call.ts";
import { patternTarget } from "./pattern-target.ts";
import { classBody, loweredDefinition } from "./private-fields.ts";
import { update } from "./update.ts";

/** A visitor for each type of node that can write. */
export const WRITE_VISITORS: Partial<Record<t.Node["type"], NodeVisitor<t.Node, Candidate>>> = {
  AssignmentExpression: assignment,
  UpdateExpression: update,
  UnaryExpression: removal,
  MemberExpression: patternTarget,
  CallExpression: call,
  OptionalCallExpression: call,
};

/** Visitors that take no write. They go first. */
export const OTHER_VISITORS: Partial<Record<t.Node["type"], NodeVisitor<t.Node, unknown>[]>> = {
  CallExpression: [loweredDefinition, observeCall],
  ClassBody: [classBody],
};
