// The `--when` expression, as a function.
import type { Change } from "../../runtime/state/types.ts";

export const CONDITION_NAMES = ["value", "oldValue", "key", "type", "target", "site"];

type Condition = (change: Change) => unknown;

/** The body of a function of `change`. The expression is the user's own code, run in the user's own program. */
export const conditionSource = (expression: string): string =>
  `"use strict"; const { ${CONDITION_NAMES.join(", ")} } = change; return (${expression}\n);`;

/** `--when`, with the globals of whichever realm is running: under Jest, the test's. */
export function conditionIn(realm: () => typeof globalThis, expression: string): Condition {
  const compiled = new WeakMap<object, Condition>();
  return (change) => {
    const global = realm();
    if (!compiled.has(global))
      compiled.set(global, new global.Function("change", conditionSource(expression)) as Condition);
    return compiled.get(global)!(change);
  };
}
