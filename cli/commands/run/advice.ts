// For a `--watch` that matched no change: the likely reasons, and the flags to try next.
import { relativeName } from "../../../files/paths.ts";
import { isDependency, packageOf } from "../../../integrations/filter.ts";
import { GLOBAL_NAMES, stepsOf } from "../../../tracer/core/query.ts";
import { TOOLS } from "../../../tracer/transform/file-filter.ts";
import type { Results } from "../../tracing/results.ts";
import { findUses, mayAssign, nearSpellings } from "./search-source.ts";

interface Reason {
  text: string;
  flags?: string[];
}

const MAX_PACKAGES = 8;

function fromDependencies(name: string, { session, notes }: Results): Reason[] {
  const loaded = new Set<string>();
  const assigning = new Set<string>();
  for (const file of notes("untracedFile")) {
    const owner = packageOf(relativeName(session.root, file));
    if (!owner || TOOLS.test(owner) || assigning.has(owner)) continue;
    loaded.add(owner);
    if (name !== "*" && mayAssign(file, name)) assigning.add(owner);
  }
  const names = [...(assigning.size ? assigning : loaded)].sort();
  const areMany = names.length > MAX_PACKAGES;
  const flags = areMany ? ["--include '*'"] : names.map((owner) => `--include ${owner}`);
  const list = names.slice(0, MAX_PACKAGES).join(", ") + (areMany ? " and more" : "");
  if (assigning.size) return [{ text: `These loaded packages assign it, and were not traced: ${list}.`, flags }];
  // No computed key reaches a private name.
  if (!loaded.size || name.startsWith("#")) return [];
  return [{ text: `A package that was not traced may write it by a computed key: ${list}.`, flags }];
}

function fromOwnFiles(watch: string, { session, notes }: Results): Reason[] {
  const steps = stepsOf(watch);
  const name = steps.at(-1)!;
  const files = notes("tracedFile").filter((file) => !isDependency(relativeName(session.root, file)));
  const { assigned, global, declared, defined } = findUses(name, files, session.root);
  const isOneName = steps.length === 1;
  const mayBeGlobal = isOneName || (steps.length === 2 && GLOBAL_NAMES.test(steps[0]!));
  const reasons: Reason[] = [];
  const suggest = (flag: string, text: string) => reasons.push({ text, flags: [flag] });

  if (!session.hasVariables) {
    if (isOneName && assigned) suggest("--variables", `It is a variable that is assigned at ${assigned}.`);
    if (mayBeGlobal && global) suggest("--variables", `A bare global is assigned at ${global}.`);
  }
  if (!session.isDeep) {
    if (notes("changedInside").includes(watch)) suggest("--deep", "It holds an object that changed inside.");
    else if (notes("holdsObject").includes(watch))
      suggest("--deep", "It holds an object, which may have changed inside.");
    else if (!reasons.length && isOneName && declared)
      suggest("--deep", `It is a variable at ${declared}, whose value may have changed inside.`);
  }
  if (!session.hasCreated && name !== "*" && defined)
    suggest("--created", `It is defined at ${defined}, and a definition is no write.`);

  for (const step of steps.filter((each) => each !== "*" && !/^\d+$/.test(each))) {
    const near = nearSpellings(step, files).map((spelling) => `"${spelling}"`);
    if (near.length) reasons.push({ text: `Did you mean ${near.join(" or ")}?` });
  }
  return reasons;
}

export function adviceFor(watch: string, results: Results): string[] {
  const wasFiltered = results.counts.some((count) => count.watch === watch);
  const reasons = [...fromOwnFiles(watch, results), ...fromDependencies(stepsOf(watch).at(-1)!, results)];
  const flags = [...new Set(reasons.flatMap((reason) => reason.flags ?? []))];
  return [
    `"${watch}": no write seen${wasFiltered ? " that --when lets through" : ""}.`,
    ...reasons.map(({ text }) => `  ${text}`),
    ...(flags.length ? [`  Try again with: ${flags.join(" ")}`] : []),
  ];
}
