import type { FileFacts } from "../../analysis/components.ts";
import type { Context } from "../../context.ts";

/** The state of the traversal that looks for components. */
export interface Plan extends FileFacts {
  context: Context;
  /** The changes to make, once the other visitors are done. */
  edits: (() => void)[];
}
