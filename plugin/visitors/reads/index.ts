import type { NodePath, Visitor } from "@babel/core";
import type { Context } from "../../context.ts";
import { visitReadingCall } from "./call.ts";
import { visitConversion, visitTemplate } from "./handed.ts";
import { visitMaker } from "./made.ts";
import { markFunction, markGetter } from "./marks.ts";
import { visitMemberRead } from "./member.ts";
import { visitChainRead } from "./optional-chain.ts";
import { visitParameters } from "./parameters.ts";
import { visitDeclarator, visitDefault, visitDestructuring } from "./pattern.ts";
import { visitIn, visitLoop, visitSpread, visitYield } from "./whole.ts";

const inOrder =
  <Path extends NodePath>(...visitors: ((path: Path, context: Context) => void)[]) =>
  (path: Path, context: Context) =>
    visitors.forEach((visit) => visit(path, context));

/** A traversal before that of the writes, which then take a tracked read as any other operand. */
export const reads: Visitor<Context> = {
  MemberExpression: { exit: inOrder(visitMaker, visitMemberRead) },
  OptionalMemberExpression: { exit: visitChainRead },
  OptionalCallExpression: { exit: visitChainRead },
  CallExpression: { exit: inOrder(visitMaker, visitReadingCall) },
  NewExpression: { exit: visitReadingCall },
  SpreadElement: { exit: visitSpread },
  JSXSpreadAttribute: { exit: visitSpread },
  YieldExpression: { exit: visitYield },
  ForInStatement: { exit: visitLoop },
  ForOfStatement: { exit: visitLoop },
  BinaryExpression: { exit: inOrder(visitIn, visitConversion) },
  TemplateLiteral: { exit: visitTemplate },
  VariableDeclarator: { exit: inOrder(visitMaker, visitDeclarator) },
  ReturnStatement: { exit: visitMaker },
  ClassProperty: { exit: visitMaker },
  ClassPrivateProperty: { exit: visitMaker },
  AssignmentPattern: { exit: visitDefault },
  AssignmentExpression: { exit: inOrder(visitMaker, visitDestructuring) },
  Function: { enter: markGetter, exit: inOrder(visitMaker, visitParameters, markFunction) },
};
