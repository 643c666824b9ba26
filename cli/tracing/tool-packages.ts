// A test runner loads hundreds of files of its own dependencies. Tracing those is slow, and answers no question.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../runtime/state/values.ts";
import { TOOLS } from "../../tracer/transform/file-filter.ts";

type Manifest = Record<string, Record<string, string> | undefined>;

const NEEDS = ["dependencies", "optionalDependencies", "peerDependencies"];

/** `folder`, and each folder above it. */
const upFrom = (folder: string): string[] =>
  folder === path.dirname(folder) ? [folder] : [folder, ...upFrom(path.dirname(folder))];

/** The names of the installed packages that the project needs, directly or not. Only those that `enters` count. */
function neededBy(root: string, enters: (name: string) => boolean): Set<string> {
  const names = new Set<string>();
  // A workspace's packages may use what the folder above them has installed.
  const projects = upFrom(root);
  const folders = new Set(projects);
  for (const folder of folders) {
    const manifest = attempt(
      (file) => JSON.parse(readFileSync(file, "utf8")) as Manifest,
      path.join(folder, "package.json"),
    );
    const fields = projects.includes(folder) ? [...NEEDS, "devDependencies"] : NEEDS;
    for (const name of fields.flatMap((field) => Object.keys(manifest?.[field] ?? {})).filter(enters)) {
      const installed = upFrom(folder)
        .map((above) => path.join(above, "node_modules", name))
        .find(existsSync);
      names.add(name);
      if (installed) folders.add(realpathSync(installed));
    }
  }
  return names;
}

/** The packages that the project needs only through a tool. */
export function findToolPackages(root: string): string[] {
  const isTool = (name: string) => TOOLS.test(name) || name === "babel-plugin-onwrite";
  const ofProgram = neededBy(root, (name) => !isTool(name));
  return [...neededBy(root, () => true)].filter((name) => !ofProgram.has(name) && !isTool(name));
}
