import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import onwrite from "babel-plugin-onwrite";
import { describe, expect, test } from "vitest";
import { babel, isBabel8, resolveEntry, root, transform } from "../support/babel.js";
import { installBundledRuntime } from "../support/bundled-runtime.js";
import { sample } from "../support/long.js";
import { scratchFolder, writeFiles } from "../support/scratch.js";
import { runInWorker } from "../support/worker.js";

const fixtures = path.join(root, "fixtures");
const scratch = installBundledRuntime(scratchFolder());
copyFileSync(path.join(root, "test/support/print-changes.js"), path.join(scratch, "print-changes.js"));
const ES5 = [resolveEntry("@babel/preset-env"), { targets: { ie: 11 }, modules: false }];
const ISTANBUL = [resolveEntry("babel-plugin-istanbul"), { excludeNodeModules: false, exclude: [], extension: false }];
let programs = 0;

/** A node in two places breaks later plugins, which edit it through one and expect the other unchanged. */
function expectNoReusedNode(ast) {
  const seen = new Set();
  const reused = [];
  babel.types.traverseFast(ast, (node) => void (seen.has(node) ? reused.push(node.type) : seen.add(node)));
  expect(reused).toEqual([]);
}

const inputs = readdirSync(fixtures, { recursive: true }).filter((name) => /input\.\w+$/.test(name));

for (const [index, input] of inputs.sort().entries()) {
  const filename = path.join(fixtures, input);
  const folder = path.dirname(filename);
  const inFolder = (name) => path.join(folder, name);
  const source = readFileSync(filename, "utf8");
  const options = existsSync(inFolder("options.json"))
    ? JSON.parse(readFileSync(inFolder("options.json"), "utf8"))
    : {};
  const ours = [onwrite, options.plugin ?? {}];
  const isCommonJs = filename.endsWith(".cjs") || existsSync(inFolder("package.json"));

  const build = (plugins, presets = []) =>
    transform(source, {
      filename,
      cwd: folder,
      ast: true,
      sourceType: filename.endsWith(".cjs") ? "script" : "module",
      plugins: [...plugins, ...(options.plugins ?? []).map(resolveEntry)],
      presets: [...presets, ...(options.presets ?? []).map(resolveEntry)],
    });

  function execute({ code }, preload = "") {
    const name = `${programs++}.${isCommonJs ? "cjs" : "mjs"}`;
    writeFiles(scratch, { [name]: code, [`start-${name}.js`]: `${preload} await import("./${name}");` });
    return runInWorker(path.join(scratch, `start-${name}.js`));
  }
  const heard = (built) => execute(built, 'import "./print-changes.js";');
  let aloneRun;
  const heardAlone = () => (aloneRun ??= heard(build([ours])));

  describe.concurrent(path.dirname(input), () => {
    if (options.throws) {
      test("is rejected", async ({ expect }) => {
        const error = await Promise.resolve([ours])
          .then(build)
          .catch((thrown) => thrown);
        const message = /onwrite: .*?(?= \(While processing|$)/s.exec(error.message)[0];
        await expect(`${message}\n`).toMatchFileSnapshot(inFolder("error.txt"));
      });
      return;
    }

    test("compiles, behaves as before and reports its changes", async ({ expect }) => {
      const compiled = build([ours]);
      expectNoReusedNode(compiled.ast);
      if (options.snapshot !== false && !(isBabel8 && options.presets)) {
        await expect(`${compiled.code}\n`).toMatchFileSnapshot(inFolder("output.js"));
      }
      const [plain, idle, observed] = await Promise.all([execute(build([])), execute(compiled), heardAlone()]);
      expect(plain.stdout).not.toBe("");
      expect(idle.stdout).toBe(plain.stdout);
      expect(observed.stdout).toBe(plain.stdout);
      await expect(observed.stderr).toMatchFileSnapshot(inFolder("changes.txt"));
    });

    if (options.plugin?.reads)
      test("behaves as before inside an effect", async ({ expect }) => {
        const { code } = build([ours]);
        const [head, body] = code.split(/(?<=internal";)\n/);
        // A fixture that overwrites what it read would run again.
        const inEffect = `${head}\nimport { effect } from "babel-plugin-onwrite/reactive";\neffect((causes) => {\nif (causes.length) return;\n${body}\n});`;
        expect((await execute({ code: inEffect })).stdout).toBe((await execute(build([]))).stdout);
      });

    const neighbours = [
      options.lowers !== false && ["preset-env", [ours], [ES5]],
      options.covers !== false && ["istanbul, after it", [ISTANBUL, ours], []],
      options.covers !== false && ["istanbul, before it", [ours, ISTANBUL], []],
    ];
    for (const [name, plugins, presets] of sample(neighbours, 6, index).filter(Boolean)) {
      test(`works beside ${name}`, async ({ expect }) => {
        const [alone, plain, observed] = await Promise.all([
          heardAlone(),
          presets.length ? execute(build([], presets)) : heardAlone(),
          heard(build(plugins, presets)),
        ]);
        // Other plugins rename functions and lower classes, which shows in the values.
        const sitesAndKeys = ({ stderr }) => stderr.replace(/: .*/g, "");
        expect(observed.stdout).toBe(plain.stdout);
        expect(sitesAndKeys(observed)).toBe(sitesAndKeys(alone));
      });
    }
  });
}
