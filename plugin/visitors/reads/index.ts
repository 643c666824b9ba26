import type { Visitor } from "@babel/core";
import type { Context } from "../../context.ts";
import { visitReadingCall } from "./call.ts";
import { visitMemberRead } from "./member.ts";
import { visitChainRead } from "./optional-chain.ts";
import { visitParameters } from "./parameters.ts";
import { visitDeclarator, visitDefault, visitDestructuring } from "./pattern.ts";
import { visitIn, visitLoop, visitSpread, visitYield } from "./whole.ts";

/** A traversal before that of the writes, which then take a tracked read as any other operand. */
export const reads: Visitor<Context> = {
  MemberExpression: { exit: visitMemberRead },
  OptionalMemberExpression: { exit: visitChainRead },
  OptionalCallExpression: { exit: visitChainRead },
  CallExpression: { exit: visitReadingCall },
  NewExpression: { exit: visitReadingCall },
  SpreadElement: { exit: visitSpread },
  JSXSpreadAttribute: { exit: visitSpread },
  YieldExpression: { exit: visitYield },
  ForInStatement: { exit: visitLoop },
  ForOfStatement: { exit: visitLoop },
  BinaryExpression: { exit: visitIn },
  VariableDeclarator: { exit: visitDeclarator },
  AssignmentPattern: { exit: visitDefault },
  AssignmentExpression: { exit: visitDestructuring },
  Function: { exit: visitParameters },
};
