import type { NodePath } from "@babel/core";
import type * as t from "@babel/types";
import type { Context } from "../context.ts";
import { calledExport, RUNTIME } from "../analysis/runtime-exports.ts";
import { isCollectionKey, staticString, unwrap } from "../analysis/syntax.ts";

const UNDOING_FUNCTIONS = new Set(["createHistory", "transaction"]);
const KEYED_FUNCTIONS = new Set(["observe", "changes", "when"]);

/**
 * Warns of two things that the option `properties` can leave out: a literal key that is given to `observe`, and the
 * private fields that an undo would have to restore.
 */
export function warnAboutUncompiledKeys(program: NodePath<t.Program>, context: Context): void {
  if (!context.pass.file.code.includes(RUNTIME)) return;
  const { matches, dynamic, properties } = context.settings;
  let mayMissPrivateFields = !matches("#*") && !context.integration.isFromCommand && !context.fileExclusion;
  program.traverse({
    CallExpression(call) {
      const name = calledExport(call) ?? "";
      const start = context.positionOf(call.node);
      if (mayMissPrivateFields && UNDOING_FUNCTIONS.has(name) && start) {
        mayMissPrivateFields = false;
        context.warn(
          `${context.siteAt(start)} uses ${name}(), which cannot put #private fields back unless they are compiled. Set the option "properties" to ${JSON.stringify([...properties, "#*"])}.`,
        );
      }
      const argument = call.node.arguments[1] && unwrap(call.node.arguments[1]);
      if (!argument || !KEYED_FUNCTIONS.has(name)) return;
      for (const node of argument.type === "ArrayExpression" ? argument.elements : [argument]) {
        const key = node ? staticString(node) : undefined;
        const position = node && context.positionOf(node);
        if (key === undefined || !position || matches(key)) continue;
        if (dynamic && (isCollectionKey(key) || key === "size" || key === "time")) continue;
        const message = `${context.siteAt(position)} observes ${JSON.stringify(key)}, but writes to it are not compiled. Add it to the option "properties", which is ${JSON.stringify(properties)}.`;
        context.warn(message);
      }
    },
  });
}
