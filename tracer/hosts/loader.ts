import { relativeName } from "../../files/paths.ts";
import { redirectFailedHooks } from "../../integrations/failed-hooks.ts";
import { isDependency, packageOf, takeFilter, type Filter } from "../../integrations/filter.ts";
import type { Loader } from "../../integrations/node/source.ts";
import type { BundlerOptions } from "../../integrations/options.ts";
import { createMatcher, readOptions } from "../../plugin/options.ts";
import { addNote, announceCompile } from "../protocol/notes.ts";
import type { Session } from "../protocol/session.ts";
import { createPlanner } from "../transform/plan.ts";
import { patchVite } from "./vite-patch.ts";

export const recipeUrl = import.meta.url;

/** Packages that run a program, and are no part of it. A pattern passes over them, and so does our advice. */
export const TOOLS =
  /^(npm|pnpm|yarn|corepack|tsx|ts-node|esbuild|vite|vitest|vite-node|rolldown|rollup|mocha|chai|expect|pretty-format|jest(-.*)?|tiny(pool|spy|rainbow|bench)|babel-.*|@(babel|jest|vitest|vitejs|swc|rolldown|jridgewell)\/.*)$/;

/** Whether this process only starts the program or serves it, so that all of its packages are a tool's. */
export const isLauncher = (script: string): boolean =>
  /[\\/](\.bin|bin|node_modules)[\\/](np[mx]|pnpm|yarn|corepack|jest(-worker|-cli)?|vite|vitest\b(?![\\/]dist))\b/.test(
    script,
  );

/** `isInLauncher` leaves out the dependencies that only a pattern asks for. */
export function traceFilter({ include }: Session, isInLauncher: boolean): Filter {
  const isMatch = createMatcher(include);
  return (filename, root) => {
    const name = relativeName(root, filename);
    if (!isDependency(name)) return true;
    const inPackage = name.slice(name.lastIndexOf("node_modules/") + "node_modules/".length);
    if (include.some((included) => inPackage.startsWith(`${included}/`))) return true;
    const owner = packageOf(name);
    return !!owner && !isInLauncher && isMatch(owner) && !TOOLS.test(owner);
  };
}

export interface Recipe extends Session {
  /** The options of the program's own `/register`, which this loader takes the place of. */
  own?: BundlerOptions | undefined;
  isInLauncher: boolean;
}

export function createLoader(session: Recipe): Loader {
  redirectFailedHooks((name) => addNote(session, { kind: "hookNeeded", name }));
  const own = session.own && takeFilter(session.own);
  const filter = traceFilter(session, session.isInLauncher);
  const planFor = createPlanner(session);
  return {
    root: session.root,
    filter: (filename, root) => filter(filename, root) || !!own?.filter(filename, root),
    planFor(code) {
      const plan = planFor(code);
      if (!own) return plan;
      const { properties, reads } = readOptions(own.options);
      return { ...plan, options: { properties: [...plan.options.properties!, ...properties], reads } };
    },
    patch: patchVite,
    onFile(name, isWanted) {
      if (isWanted || !session.isInLauncher) addNote(session, { kind: isWanted ? "file" : "dependency", name });
    },
    onCompile: (filename, code) => announceCompile(session, relativeName(session.root, filename), code.length),
  };
}
