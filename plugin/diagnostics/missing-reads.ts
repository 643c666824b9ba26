import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "../context.ts";
import { sourceError } from "./errors.ts";
import { isModuleSyntax, requiredSource } from "../analysis/module-format.ts";
import { staticString } from "../analysis/syntax.ts";

const REACTIVE = "babel-plugin-onwrite/reactive";
const REACT = "babel-plugin-onwrite/react";

/** The module that a node loads for more than its types. */
function loadedSource(node: t.Node): string | undefined {
  if (node.type === "ImportDeclaration") {
    const values = node.specifiers.filter(
      (specifier) => !("importKind" in specifier && specifier.importKind === "type"),
    );
    if (!isModuleSyntax(node) || (node.specifiers.length && !values.length)) return undefined;
  }
  const isDynamic = node.type === "CallExpression" && node.callee.type === "Import";
  const specifier = isDynamic ? node.arguments[0] : "source" in node ? node.source : undefined;
  return requiredSource(node) ?? (specifier ? staticString(specifier) : undefined);
}

/** What a file needs an option for, and which one, if it loads `source` without it. */
function missingOption(source: string | undefined, { settings, pass }: Context): [string, string] | undefined {
  const usesHook = (name: string) => source === REACT && new RegExp(`\\b${name}\\b`).test(pass.file.code);
  if (!settings.components && usesHook("useCauses")) return ["useCauses, which needs", "components"];
  const isTracking = source === REACTIVE || usesHook("useComputed");
  return !settings.reads && isTracking ? ["computed values or effects, which need", "reads"] : undefined;
}

/** Without `reads`, a computed value would silently never change. Without `components`, no render has a cause. */
export function refuseTrackingWithoutReads(program: NodePath<t.Program>, context: Context): void {
  // `REACT` is also how `REACTIVE` starts, so one search finds both.
  if (context.settings.components || context.fileExclusion || !context.pass.file.code.includes(REACT)) return;
  context.t.traverseFast(program.node, (node) => {
    const [what, option] = missingOption(loadedSource(node), context) ?? [];
    const origin = option && context.positionOf(node);
    if (!origin) return;
    throw sourceError(
      `onwrite: ${context.siteAt(origin)} uses ${what} the option "${option}". Add { "${option}": true } to the options of onwrite.`,
    );
  });
}
