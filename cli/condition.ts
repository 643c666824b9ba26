import type { Change } from "../runtime/state/types.ts";

export const CONDITION_NAMES = ["value", "oldValue", "key", "type", "target", "site"];

/** The `--when` expression as a function. It is the user's own code, run in the user's own program. */
export const toCondition = (expression: string) =>
  new Function(
    "change",
    `"use strict"; const { ${CONDITION_NAMES.join(", ")} } = change; return (${expression}\n);`,
  ) as (change: Change) => unknown;
