import { mkdirSync, readFileSync, readSync, writeFileSync, writeSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

export const root = path.resolve(import.meta.dirname, "..");

/** Compiles with every write instrumented, or with other `plugins`. */
export async function compiler() {
  const [{ transformSync }, { default: onwrite }] = await Promise.all([
    import("@babel/core"),
    import("babel-plugin-onwrite"),
  ]);
  const compile = (code, filename, plugins = [[onwrite, { properties: ["*", "#*"] }]]) =>
    transformSync(code, { babelrc: false, configFile: false, compact: false, cwd: root, filename, plugins }).code;
  return Object.assign(compile, { plugin: onwrite });
}

/** The programs under test are files, prepared in advance, so that no measured process has loaded Babel. */
export const programFile = (name) => path.join(root, ".scratch/bench", name.endsWith(".cjs") ? name : `${name}.js`);

export function saveProgram(name, code) {
  mkdirSync(path.dirname(programFile(name)), { recursive: true });
  writeFileSync(programFile(name), code);
}

export const loadProgram = (name) => import(pathToFileURL(programFile(name)));

export const readPackageFile = (name) => readFileSync(path.join(root, "node_modules", name), "utf8");

/** Lets the other processes of a comparison run. See compare.js. */
function waitForTurn() {
  if (!process.env.TAKES_TURNS) return;
  writeSync(3, ".");
  readSync(0, Buffer.alloc(1));
}

const TURN_MS = 20;

/** The fastest of many runs, in milliseconds. On a shared machine, noise only ever adds time. */
export function fastest(run, { turns = 25, prepare } = {}) {
  let best = Infinity;
  for (let turn = 0; turn < turns; turn++) {
    waitForTurn();
    const end = performance.now() + TURN_MS;
    do {
      const input = prepare?.();
      const start = performance.now();
      run(input);
      best = Math.min(best, performance.now() - start);
    } while (performance.now() < end);
  }
  return best;
}
