// What an app's bundle gets of the runtime. test/size.test.js holds these to a budget.
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import onwrite from "babel-plugin-onwrite/esbuild";
import { compiler, programFile, root, saveProgram } from "./tools.js";

export const USES = {
  key: { label: "`observe` of one key", code: 'observe(o, "x", f)' },
  babel: {
    label: "`observe` of one key, compiled by a Babel config and then bundled",
    code: 'observe(o, "x", f)',
    isByBabel: true,
  },
  deep: { label: "`observe` with `deep`", code: "observe(o, f, { deep: true })" },
  history: { label: "`createHistory`", code: "createHistory(o)" },
  sync: { label: "`patches` and `applyPatches`", code: "[patches(o, f), applyPatches(o, [])]" },
};

/** The minified bundle of a program that makes this call, with all that compiled code can import. */
export async function bundleOf(name) {
  const { code, isByBabel } = USES[name];
  const source = `import { applyPatches, createHistory, observe, patches } from "babel-plugin-onwrite/runtime";
    export { listening, toKey, before, emit, slot, caller, privateFields, read, readAs, readEntry } from "babel-plugin-onwrite/internal";
    export default (o, f = o.f) => ${code};`;
  saveProgram(`size-${name}`, isByBabel ? (await compiler())(source, "size.js") : source);
  const { outputFiles } = await build({
    entryPoints: [programFile(`size-${name}`)],
    absWorkingDir: root,
    plugins: isByBabel ? [] : [onwrite({ properties: ["*", "#*"] })],
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  return outputFiles[0].text;
}

export const gzippedSize = (text) => gzipSync(text, { level: 9 }).length;
