// Which files are traced: the project's own, and the dependencies that `--include` names.
import { relativeName } from "../../files/paths.ts";
import { isDependency, packageOf, type Filter } from "../../integrations/filter.ts";
import { createMatcher } from "../../plugin/options.ts";
import type { Session } from "../protocol/session.ts";

/** Package managers, compilers, test runners and their helpers. A pattern such as `--include '*'` skips them. */
export const TOOLS =
  /^(npm|pnpm|yarn|corepack|tsx|ts-node|esbuild|vite|vitest|vite-node|rolldown|rollup|next|typescript|prettier|mocha|jasmine(-core)?|ava|tape?|uvu|chai|should|expect|nyc|c8|jsdom|happy-dom|(playwright|puppeteer)(-core)?|pretty-format|jest(-.*)?|tiny(pool|spy|rainbow|bench)|babel-.*|@(babel|jest|vitest|vitejs|swc|next|rolldown|jridgewell|tapjs|playwright|testing-library)\/.*)$/;

/** Whether a process's main script is a tool that only starts or serves the program, as npm and Vite do. */
export const isLauncher = (script: string): boolean =>
  /[\\/](\.bin|bin|node_modules)[\\/](np[mx]|pnpm|yarn|corepack|jest(-worker|-cli)?|vite|vitest\b(?![\\/]dist))\b/.test(
    script,
  );

/** A launcher's packages are no part of the program. There, only a package that `include` names exactly is traced. */
export function createFileFilter({ include, toolPackages }: Session, isInLauncher: boolean): Filter {
  const isMatch = createMatcher(include);
  return (filename, root) => {
    const name = relativeName(root, filename);
    if (!isDependency(name)) return true;
    const inPackage = name.slice(name.lastIndexOf("node_modules/") + "node_modules/".length);
    if (include.some((included) => inPackage.startsWith(`${included}/`))) return true;
    const owner = packageOf(name);
    return !!owner && !isInLauncher && isMatch(owner) && !TOOLS.test(owner) && !toolPackages.includes(owner);
  };
}
