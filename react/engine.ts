import { graph, type Engine } from "../reactive/shared-graph.ts";

let found: Engine | undefined;

/** The inside of the graph, which may belong to another copy of `/reactive`. */
export function engine(): Engine {
  found ??= graph().engine;
  if (found) return found;
  throw new Error('onwrite: an older copy of babel-plugin-onwrite is in use, which lacks "components". Update it.');
}
