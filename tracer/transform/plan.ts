// What a hunt has to compile into one file. Only the names that the file mentions count, so that a hunt for another
// name finds most files in the cache.
import type { Visitor } from "@babel/core";
import type { Plan } from "../../integrations/compile.ts";
import type { Context } from "../../plugin/context.ts";
import { createMatcher } from "../../plugin/options.ts";
import { GLOBAL_NAMES, parseWatches, type Hunt } from "../core/query.ts";
import type { Names } from "./visitors/builders.ts";
import { definitionVisitors } from "./visitors/definitions.ts";
import { propertyVisitors } from "./visitors/properties.ts";
import { variableVisitors } from "./visitors/variables.ts";

/** Whether code may use a name that matches. An escape in a name can spell any. */
function mentions(code: string, pattern: string): boolean {
  if (/\.[\w$]*\\u/.test(code) || /^\d/.test(pattern)) return true;
  if (pattern.includes("*") || !/^\w+$/.test(pattern)) return pattern.split("*").every((part) => code.includes(part));
  return new RegExp(`\\b${pattern}\\b`).test(code);
}

export function createPlanner(hunt: Hunt): (code: string) => Plan {
  const paths = parseWatches(hunt.watch).map(({ steps }) => steps);
  const needsAllWrites = hunt.isDeep || paths.some((steps) => steps.slice(1).includes("*"));
  const ends = paths.map((steps) => steps.at(-1)!);
  const patterns = {
    steps: paths.flatMap((steps) => steps.filter((step, index) => !index || step !== "*")),
    roots: paths.filter((steps) => steps.length > 1 || hunt.isDeep).map((steps) => steps[0]!),
    variables: hunt.hasVariables ? paths.filter((steps) => steps.length === 1).flat() : [],
    globals: hunt.hasVariables
      ? paths.filter(([first, ...rest]) => GLOBAL_NAMES.test(first!) && rest.length === 1).map((steps) => steps[1]!)
      : [],
    born: hunt.hasCreated ? ends : [],
  };

  return (code) => {
    const inFile = (list: string[]) => [...new Set(list)].filter((pattern) => mentions(code, pattern)).sort();
    const [steps, roots, variables, globals, born] = Object.values(patterns).map(inFile) as [
      string[],
      string[],
      string[],
      string[],
      string[],
    ];
    const [isLocal, isGlobalOnly] = [createMatcher(variables), createMatcher(globals)];
    const names: Names = {
      isStep: createMatcher(steps),
      isRoot: createMatcher(roots),
      isVariable: (name, isGlobal) => isLocal(name) || (isGlobal && isGlobalOnly(name)),
      isBorn: hunt.hasCreated ? createMatcher(born) : undefined,
    };
    const visitors: Visitor<Context> = {
      ...((steps.length > 0 || hunt.hasCreated) && { ...propertyVisitors(names), ...definitionVisitors(names) }),
      ...([roots, variables, globals].some(({ length }) => length) && variableVisitors(names)),
    };
    const id = JSON.stringify([steps, roots, variables, globals, born, hunt.hasCreated]);
    return {
      options: { properties: needsAllWrites ? ["*", "#*"] : steps },
      isExtra: true,
      extension: Object.keys(visitors).length ? { id, visitors } : undefined,
    };
  };
}
