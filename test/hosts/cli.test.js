import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { root } from "../support/babel.js";
import { outputOf, run } from "../support/process.js";
import { binary, createProject, onwrite } from "../support/project.js";

const CART = `export class Cart {
  total = 0;
  #secret?: number;
  add(price: number) {
    this.total += price;
    this.#secret = price;
    // onwrite-ignore
    this.total++;
    price--;
  }
}
`;

describe.concurrent("onwrite explain", () => {
  test("shows the parse, each decision and the diff", async () => {
    const output = await outputOf(onwrite(createProject({ "cart.ts": CART }), ["explain", "cart.ts"]));
    expect(output).toMatch(
      /^1\. Parse\nTypeScript module: \d+ nodes in 1 top-level statement\n +1 +ExportNamedDeclaration/,
    );
    expect(output).toContain(`cart.ts:2:3  ClassProperty  total = 0;
    left alone: a field's initial value is a definition, not a write
cart.ts:5:5  AssignmentExpression  this.total += price
    instrumented
cart.ts:6:5  AssignmentExpression  this.#secret = price
    left alone: private names are opt-in: add "#secret" or "#*" to "properties"
cart.ts:8:5  UpdateExpression  this.total++
    left alone: it follows // onwrite-ignore
cart.ts:9:5  UpdateExpression  price--
    left alone: it changes a variable, and only properties can be observed
`);
    expect(output).toMatch(
      /3\. Generate\n.*\n- {4}this\.total \+= price;\n.*\+ .*_emit\(_before\(this, "total", "cart\.ts:5:5"/s,
    );
  });

  test("shows reads, under that option", async () => {
    const cwd = createProject({ "a.js": "export const f = (o) => o.x + Math.PI;" });
    expect(
      await outputOf(onwrite(cwd, ["explain", "a.js"], { env: { ONWRITE_OPTIONS: '{ "reads": true }' } })),
    ).toMatch(
      /a\.js:1:25 {2}MemberExpression \(read\) {2}o\.x\n {4}instrumented\n.*Math\.PI\n {4}left alone: it is a built-in/,
    );
  });

  test("uses the project's Babel options, or --watch", async () => {
    const cwd = createProject({
      "cart.ts": CART,
      "babel.config.json": '{ "plugins": [["onwrite", { "properties": ["other"] }]] }',
    });
    const configured = await outputOf(onwrite(cwd, ["explain", "cart.ts"]));
    expect(configured).toMatch(
      /from babel\.config\.json.*"total" is not in "properties".*what Babel alone would print/s,
    );
    expect(await outputOf(onwrite(cwd, ["explain", "-w", "#secret", "cart.ts"]))).toContain(
      "this.#secret = price\n    instrumented",
    );
  });
});

describe.concurrent("the command", () => {
  test.for([[[]], [["run"]], [["report"]], [["explain"]]])(
    "%j has --help with examples, and --version",
    async ([command], { expect }) => {
      const { version } = JSON.parse(readFileSync(path.join(root, "package.json"), "utf8"));
      expect(await outputOf(onwrite(root, [...command, "--help"]))).toMatch(
        /^Usage: onwrite.*Examples:\n {2}onwrite /s,
      );
      expect(await outputOf(onwrite(root, [...command, "--version"]))).toBe(`${version}\n`);
    },
  );

  test.for([
    ["run -w n missing.js", "cannot find the file missing.js."],
    ["run -w n -- no-such-command", "cannot find the command no-such-command."],
    ["run -w n .", ". is a folder with no main file."],
    ["run -w n wide.js", "wide.js is UTF-16. Save it as UTF-8."],
    ["explain wide.js", "wide.js is UTF-16. Save it as UTF-8."],
    ["run ok.js", "required option '-w, --watch <name>' not specified"],
    ["run -w n --stak ok.js", "unknown option '--stak' (Did you mean --stack?)"],
    ["run -w n --when value< ok.js", `--when "value<" is not a JavaScript expression.`],
    ["run -w n --when vaule<0 ok.js", `uses "vaule", which is not defined there.`],
    ["run -w n --when value=0 ok.js", "assigns. To compare, write ===."],
    ["run -w n --json ok.js ok.js", "cannot write --json ok.js: it exists and is not a trace"],
    ["run -w n broken.ts", "broken.ts:2:9: Unexpected token"],
    ["run -w n imports.js", "broken.ts:2:9: Unexpected token"],
    ["run -w n requires.cjs", "broken.ts:2:9: Unexpected token"],
    ["explain broken.ts", "broken.ts:2:9: Unexpected token"],
    ["explain missing.js", "cannot find the file missing.js."],
    ["explain .", ". is a folder, not a file."],
    ["explain deep.js", "deep.js: the code is nested too deeply to compile."],
  ])("%s fails with one line", async ([args, message], { expect }) => {
    const cwd = createProject({
      "ok.js": "console.log('ran');",
      "wide.js": Buffer.from("\uFEFF({}).n = 1;", "utf16le"),
      "broken.ts": "\nlet a = ;",
      "imports.js": 'import "./broken.ts";',
      "requires.cjs": 'require("./broken.ts");',
      "deep.js": `${"a.x = ".repeat(50_000)}1;`,
    });
    const { code, stdout, stderr } = await onwrite(cwd, args.split(" "));
    expect(code).toBeGreaterThan(0);
    expect([stdout, stderr]).toEqual(["", expect.stringMatching(/^onwrite: [^\n]*\n$/)]);
    expect(stderr).toContain(message);
  });

  // util-linux's `script` gives the command a terminal.
  test.runIf(process.platform === "linux").for(["run -w n app.js", "explain app.js"])(
    "%s has colour on a terminal, unless NO_COLOR is set",
    async (args, { expect }) => {
      const cwd = createProject({ "app.js": "({}).n = 1;" });
      const onTerminal = (env) =>
        outputOf(
          run("script", ["-qec", `"${process.execPath}" "${binary()}" ${args}`, "/dev/null"], {
            cwd,
            env: { TERM: "xterm", XDG_CACHE_HOME: cwd, ...env },
          }),
        );
      expect(await onTerminal({})).toContain("\x1b[36mapp.js:1:1");
      expect(await onTerminal({ NO_COLOR: "1" })).not.toContain("\x1b");
    },
  );
});
