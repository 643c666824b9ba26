// Installs this package into a project outside the repository, as a user gets it: from a tarball, or from git.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { babel, babelFolder, hostsFolder, isBabel8, root } from "./babel.js";
import { outputOf, run } from "./process.js";

/** Linked from this repository, to spare a download. Our own package and what it depends on are really installed. */
const TOOLS = `vite vitest rollup rolldown webpack @rspack/core babel-loader jest react react-dom vue svelte acorn
  @vitejs/plugin-vue @vitejs/plugin-react @sveltejs/vite-plugin-svelte @babel/cli @babel/preset-env @babel/preset-typescript
  @babel/preset-react @rollup/plugin-commonjs @rollup/plugin-node-resolve @types/node @types/react esbuild
  typescript ts-node reflect-metadata mocha @babel/register ts-jest @swc/jest @swc/core metro metro-runtime
  babel-plugin-react-compiler @rolldown/plugin-babel next thread-loader pnpm vite5 vite6 vite7 express immer axios redux mobx
  three chess.js postcss graphology`.split(/\s+/);

async function tarball(folder) {
  await outputOf(run("npm", ["pack", "--ignore-scripts", "--pack-destination", folder], { cwd: root }));
  return path.join(folder, readdirSync(folder)[0]);
}

async function gitUrl(folder) {
  const repository = path.join(folder, "repository");
  const files = await outputOf(
    run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: root }),
  );
  for (const file of files.split("\0").filter((name) => name && existsSync(path.join(root, name)))) {
    cpSync(path.join(root, file), path.join(repository, file));
  }
  for (const command of ["init -q", "add .", "-c user.name=test -c user.email=test@example.com commit -qm snapshot"]) {
    await outputOf(run("git", command.split(" "), { cwd: repository }));
  }
  return `git+${pathToFileURL(repository)}`;
}

export default async function install({ provide }) {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), "onwrite-test-")));
  const source = await (process.env.ONWRITE_TEST_INSTALL === "git" ? gitUrl : tarball)(folder);
  const project = path.join(folder, "project");
  mkdirSync(project);
  writeFileSync(path.join(project, "package.json"), "{}");
  await outputOf(
    run("npm", ["install", "--prefer-offline", "--no-audit", source, `@babel/core@${babel.version}`], { cwd: project }),
  );
  for (const tool of TOOLS) {
    const link = path.join(project, "node_modules", tool);
    const folders = [...(isBabel8 ? [babelFolder] : []), ...(tool === "typescript" ? [] : [root]), hostsFolder];
    const original = folders.map((base) => path.join(base, "node_modules", tool)).find(existsSync);
    mkdirSync(path.dirname(link), { recursive: true });
    if (original && !existsSync(link)) symlinkSync(original, link, "junction");
  }
  provide("project", project);
  provide("source", source);
  return () => rmSync(folder, { recursive: true, force: true });
}
