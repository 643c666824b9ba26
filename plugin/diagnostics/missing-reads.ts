import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "../context.ts";
import { sourceError } from "./errors.ts";
import { isModuleSyntax, requiredSource } from "../analysis/module-format.ts";
import { staticString } from "../analysis/syntax.ts";

const REACTIVE = "babel-plugin-onwrite/reactive";
const REACT = "babel-plugin-onwrite/react";

function loadsTracking(node: t.Node, code: string): boolean {
  if (node.type === "ImportDeclaration") {
    const values = node.specifiers.filter(
      (specifier) => !("importKind" in specifier && specifier.importKind === "type"),
    );
    if (!isModuleSyntax(node) || (node.specifiers.length && !values.length)) return false;
  }
  const isDynamic = node.type === "CallExpression" && node.callee.type === "Import";
  const specifier = isDynamic ? node.arguments[0] : "source" in node ? node.source : undefined;
  const source = requiredSource(node) ?? (specifier ? staticString(specifier) : undefined);
  return source === REACTIVE || (source === REACT && /\buseComputed\b/.test(code));
}

/** Without `reads`, a computed value would silently never change. */
export function refuseTrackingWithoutReads(program: NodePath<t.Program>, context: Context): void {
  const { code } = context.pass.file;
  if (context.settings.reads || context.fileExclusion || !code.includes(REACT)) return;
  context.t.traverseFast(program.node, (node) => {
    const origin = loadsTracking(node, code) && context.positionOf(node);
    if (!origin) return;
    throw sourceError(
      `onwrite: ${context.siteAt(origin)} uses computed values or effects, which need the option "reads". Add { "reads": true } to the options of onwrite.`,
    );
  });
}
