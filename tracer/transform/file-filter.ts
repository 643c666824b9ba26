// Which files are traced: the project's own, and the dependencies that `--include` names.
import { relativeName } from "../../files/paths.ts";
import { isDependency, packageOf, type Filter } from "../../integrations/filter.ts";
import { createMatcher } from "../../plugin/options.ts";

/** Package managers, compilers and test runners. `--include '*'` skips them, and the advice never suggests them. */
export const TOOLS =
  /^(npm|pnpm|yarn|corepack|tsx|ts-node|esbuild|vite|vitest|vite-node|rolldown|rollup|mocha|chai|expect|pretty-format|jest(-.*)?|tiny(pool|spy|rainbow|bench)|babel-.*|@(babel|jest|vitest|vitejs|swc|rolldown|jridgewell)\/.*)$/;

/** Whether a process's main script is a tool that only starts or serves the program, as npm and Vite do. */
export const isLauncher = (script: string): boolean =>
  /[\\/](\.bin|bin|node_modules)[\\/](np[mx]|pnpm|yarn|corepack|jest(-worker|-cli)?|vite|vitest\b(?![\\/]dist))\b/.test(
    script,
  );

/** A launcher's packages are no part of the program. There, only a package that `include` names exactly is traced. */
export function createFileFilter(include: string[], isInLauncher: boolean): Filter {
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
