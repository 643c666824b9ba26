import type { Reader } from "../reactive/graph.ts";
import { graphForCompiledCode, type Engine } from "../reactive/shared-graph.ts";
import { shared, untracked } from "../runtime/state/shared.ts";

/** The inside of the graph, which may belong to another copy of `/reactive`. Absent until something is tracked. */
export const existingEngine = () => (shared.tracking as { engine?: Engine } | undefined)?.engine;

export function engine(): Engine {
  const found = graphForCompiledCode().engine;
  if (found) return found;
  throw new Error('onwrite: an older copy of babel-plugin-onwrite is in use, which lacks "components". Update it.');
}

/** Makes a reader that is not running depend on all of an object. */
export function linkToAll(reader: Reader, object: object): void {
  untracked(() => {
    shared.reader = reader;
    shared.tracking!.readAs(object, "all");
  });
}
