// Chooses the plugin's options and the tracer's visitors for one file. The plan is part of the cache's key.
//
// `run` instruments only the watched names that the file mentions, which keeps the program fast. `why` and `audit`
// instrument every name, and choose at run time. So a file that one question has compiled is ready for the next.
import { relativeName } from "../../files/paths.ts";
import type { Plan, Planner } from "../../integrations/compile.ts";
import { isDependency, packageOf } from "../../integrations/filter.ts";
import { createMatcher } from "../../plugin/options.ts";
import { GLOBAL_NAMES, parseWatchPaths, type Query } from "../core/query.ts";
import { isTestFile } from "../core/text.ts";
import { addNote } from "../protocol/notes.ts";
import type { Session } from "../protocol/session.ts";
import { aliasVisitors, MAY_HIDE_MUTATOR } from "./visitors/aliases.ts";
import { argumentVisitors } from "./visitors/arguments.ts";
import { combine, type Visitors, type WatchedNames } from "./visitors/builders.ts";
import { callVisitors } from "./visitors/calls.ts";
import { definitionVisitors } from "./visitors/definitions.ts";
import { ignoreVisitors } from "./visitors/ignored.ts";
import { originVisitors } from "./visitors/origins.ts";
import { propertyVisitors } from "./visitors/properties.ts";
import { DECLARES_TESTS, testVisitors } from "./visitors/tests.ts";
import { assignmentVisitors, declarationVisitors } from "./visitors/variables.ts";

const ALL_WRITES = ["*", "#*"];

/** In characters. lodash is half as large, and takes some seconds. */
const TOO_LARGE = 1_000_000;

function planOf(id: string, properties: string[], visitors: (Visitors | false)[]): Plan {
  const used = visitors.filter((each) => !!each);
  const extraVisitors = used.length ? { id, visitors: combine(used) } : undefined;
  return { options: { properties }, isFromCommand: true, extraVisitors };
}

/** Whether the code may use a matching name. A `\u` escape can spell any name, and an index needs no mention. */
function mentions(code: string, pattern: string): boolean {
  if (/\.[\w$]*\\u/.test(code) || /^\d/.test(pattern)) return true;
  if (pattern.includes("*") || !/^\w+$/.test(pattern)) return pattern.split("*").every((part) => code.includes(part));
  return new RegExp(`\\b${pattern}\\b`).test(code);
}

function plannerForRun(query: Query): Planner {
  const paths = parseWatchPaths(query.watch).map(({ steps }) => steps);
  const needsAllWrites = query.isDeep || paths.some((steps) => steps.slice(1).includes("*"));
  // Each list becomes the test of the same name in `WatchedNames`. `globals` has the `x` of `--watch globalThis.x`.
  const patterns = {
    steps: paths.flatMap((steps) => steps.filter((step, index) => !index || step !== "*")),
    roots: paths.map((steps) => steps[0]!),
    variables: query.hasVariables ? paths.filter((steps) => steps.length === 1).flat() : [],
    globals: query.hasVariables
      ? paths.filter(([first, ...rest]) => GLOBAL_NAMES.test(first!) && rest.length === 1).map((steps) => steps[1]!)
      : [],
    created: query.hasCreated ? paths.map((steps) => steps.at(-1)!) : [],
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
      isVariable: (name, binding) => isLocal(name) || (!binding && isGlobalOnly(name)),
      isCreated: query.hasCreated ? createMatcher(created) : undefined,
    };
    const hasProperties = steps.length > 0 || query.hasCreated;
    const hasVariables = [roots, variables, globals].some(({ length }) => length);
    const id = JSON.stringify([steps, roots, variables, globals, created, query.hasCreated]);
    return planOf(id, needsAllWrites ? ALL_WRITES : steps, [
      MAY_HIDE_MUTATOR.test(code) && aliasVisitors,
      hasProperties && propertyVisitors(names),
      hasProperties && definitionVisitors(names),
      hasVariables && assignmentVisitors(names),
      hasVariables && declarationVisitors(names),
    ]);
  };
}

const [all, none] = [() => true, () => false];

const BARE_GLOBALS: WatchedNames = {
  isStep: none,
  isRoot: none,
  isVariable: (_, binding) => !binding,
  isCreated: undefined,
};

const dependencyPlan = () =>
  planOf("dependency", ALL_WRITES, [aliasVisitors, originVisitors(false), assignmentVisitors(BARE_GLOBALS)]);

function planForWhy(): Plan {
  const names = { isStep: all, isRoot: all, isVariable: all, isCreated: all, isEveryName: true };
  return planOf("why", ALL_WRITES, [
    ignoreVisitors,
    callVisitors,
    aliasVisitors,
    originVisitors(true),
    propertyVisitors(names),
    definitionVisitors(names),
    assignmentVisitors(names),
    declarationVisitors(names),
  ]);
}

function planForAudit(hasTests: boolean): Plan {
  // A module's variable is shared by the tests. A test file's own variables are its fixtures.
  const isVariable: WatchedNames["isVariable"] = (_, binding) =>
    !binding || (!hasTests && !binding.constant && binding.scope.path.isProgram());
  const names = { ...BARE_GLOBALS, isVariable, isCreated: all };
  return planOf("audit", ALL_WRITES, [
    ignoreVisitors,
    hasTests && testVisitors,
    argumentVisitors(hasTests),
    aliasVisitors,
    originVisitors(true, hasTests),
    assignmentVisitors(names),
    declarationVisitors(names),
  ]);
}

export function createPlanner(session: Session): Planner {
  if (session.command === "run") return plannerForRun(session);
  return (code, filename) => {
    const name = relativeName(session.root, filename);
    if (!isDependency(name))
      return session.command === "why" ? planForWhy() : planForAudit(isTestFile(name) || DECLARES_TESTS.test(code));
    if (code.length < TOO_LARGE || session.include.includes(packageOf(name)!)) return dependencyPlan();
    addNote(session, { kind: "tooLarge", name });
    return undefined;
  };
}
