// Chooses the plugin's options and the tracer's visitors for one file. The plan is part of the cache's key, so it lists
// only the watched names that the file mentions: most files then stay cached when the user watches another name.
import type { Visitor } from "@babel/core";
import type { Plan } from "../../integrations/compile.ts";
import type { Context } from "../../plugin/context.ts";
import { createMatcher } from "../../plugin/options.ts";
import { GLOBAL_NAMES, parseWatchPaths, type Query } from "../core/query.ts";
import type { WatchedNames } from "./visitors/builders.ts";
import { definitionVisitors } from "./visitors/definitions.ts";
import { propertyVisitors } from "./visitors/properties.ts";
import { variableVisitors } from "./visitors/variables.ts";

/** Whether the code may use a matching name. A `\u` escape can spell any name, and an index needs no mention. */
function mentions(code: string, pattern: string): boolean {
  if (/\.[\w$]*\\u/.test(code) || /^\d/.test(pattern)) return true;
  if (pattern.includes("*") || !/^\w+$/.test(pattern)) return pattern.split("*").every((part) => code.includes(part));
  return new RegExp(`\\b${pattern}\\b`).test(code);
}

export function createPlanner(query: Query): (code: string) => Plan {
  const paths = parseWatchPaths(query.watch).map(({ steps }) => steps);
  const needsAllWrites = query.isDeep || paths.some((steps) => steps.slice(1).includes("*"));
  const ends = paths.map((steps) => steps.at(-1)!);
  // Each list becomes the test of the same name in `WatchedNames`. `globals` has the `x` of `--watch globalThis.x`.
  const patterns = {
    steps: paths.flatMap((steps) => steps.filter((step, index) => !index || step !== "*")),
    roots: paths.filter((steps) => steps.length > 1 || query.isDeep).map((steps) => steps[0]!),
    variables: query.hasVariables ? paths.filter((steps) => steps.length === 1).flat() : [],
    globals: query.hasVariables
      ? paths.filter(([first, ...rest]) => GLOBAL_NAMES.test(first!) && rest.length === 1).map((steps) => steps[1]!)
      : [],
    created: query.hasCreated ? ends : [],
  };

  return (code) => {
    const inFile = (list: string[]) => [...new Set(list)].filter((pattern) => mentions(code, pattern)).sort();
    const steps = inFile(patterns.steps);
    const roots = inFile(patterns.roots);
    const variables = inFile(patterns.variables);
    const globals = inFile(patterns.globals);
    const created = inFile(patterns.created);
    const [isLocal, isGlobalOnly] = [createMatcher(variables), createMatcher(globals)];
    const names: WatchedNames = {
      isStep: createMatcher(steps),
      isRoot: createMatcher(roots),
      isVariable: (name, isGlobal) => isLocal(name) || (isGlobal && isGlobalOnly(name)),
      isCreated: query.hasCreated ? createMatcher(created) : undefined,
    };
    const visitors: Visitor<Context> = {
      ...((steps.length > 0 || query.hasCreated) && { ...propertyVisitors(names), ...definitionVisitors(names) }),
      ...([roots, variables, globals].some(({ length }) => length) && variableVisitors(names)),
    };
    const id = JSON.stringify([steps, roots, variables, globals, created, query.hasCreated]);
    return {
      options: { properties: needsAllWrites ? ["*", "#*"] : steps },
      isFromCommand: true,
      extraVisitors: Object.keys(visitors).length ? { id, visitors } : undefined,
    };
  };
}
