// One program with every feature, in fixtures/routes/. Whichever way it is compiled, it must print the same transcript.
import { readFileSync } from "node:fs";
import path from "node:path";
import onwrite from "babel-plugin-onwrite";
import { resolveEntry, root, transform } from "./babel.js";

const read = (name) => readFileSync(path.join(root, "fixtures/routes", name), "utf8");

/** Each set of options runs one more part of the program. */
const PARTS = ["writes", "private", "reads", "component"];
export const OPTIONS = {
  defaults: {},
  private: { properties: ["*", "#*"] },
  reads: { reads: true },
  components: { components: true },
};
export const FORMATS = ["module", "commonjs"];

const partsFor = (options) => PARTS.slice(0, Object.keys(OPTIONS).indexOf(options) + 1);

export const transcriptFor = (options) =>
  partsFor(options)
    .map((part) => read(`${part}.txt`))
    .join("");

/** Each statement stays on its line. */
const toCommonJs = (code) =>
  code
    .replace(
      /^import (.*) from (".*");/gm,
      (_, names, from) => `const ${names.replace(" as ", ": ")} = require(${from});`,
    )
    .replace(/^export (\{.*\});/gm, "module.exports = $1;");

/** The program's files, by name. Its entry is `main`, which exports the promise `done`. */
export function programFiles({ options, format, extension = "js" }) {
  const parts = partsFor(options);
  const main = [
    ...parts.map((part, index) => `import { main as part${index} } from "./${part}.js";`),
    `const done = Promise.resolve()${parts.map((_, index) => `.then(part${index})`).join("")};`,
    "export { done };",
  ].join("\n");
  const files = [["main", main], ...["report", ...parts].map((name) => [name, read(`${name}.js`)])];
  return Object.fromEntries(
    files.map(([name, code]) => [
      `${name}.${extension}`,
      (format === "commonjs" ? toCommonJs(code) : code).replaceAll('.js"', `.${extension}"`),
    ]),
  );
}

const env = (targets, more) => (format) => ({
  presets: [[resolveEntry("@babel/preset-env"), { targets, modules: format === "module" ? false : "cjs" }]],
  ...more,
});
const ISTANBUL = [resolveEntry("babel-plugin-istanbul"), { exclude: [], extension: false }];
const LOOSE = { privateFieldsAsProperties: true, setPublicClassFields: true };

/** Each gives the rest of a Babel config, for the format that its output is to have. */
const BABEL_CONFIGS = {
  alone: () => ({}),
  "preset-env for Node": env({ node: "current" }),
  "preset-env for Chrome 70": env({ chrome: 70 }),
  "preset-env for IE 11": env({ ie: 11 }),
  "preset-env, loose": env({ chrome: 60 }, { assumptions: LOOSE }),
  "preset-env and istanbul": env({ chrome: 70 }, { plugins: [ISTANBUL] }),
  "preset-env, for V8's coverage": env({ node: "current" }, { caller: { name: "babel-jest" } }),
  "preset-env and TypeScript": (format) => ({
    presets: [...env({ chrome: 80 })(format).presets, [resolveEntry("@babel/preset-typescript")]],
  }),
};

/** Every pairing of a Babel config, the source's format, the output's, and a set of options. */
export const BABEL_ROUTES = Object.keys(BABEL_CONFIGS).flatMap((config) =>
  [["module", "module"], ["commonjs", "commonjs"], ...(config === "alone" ? [] : [["module", "commonjs"]])].flatMap(
    ([format, output]) => Object.keys(OPTIONS).map((options) => ({ config, format, output, options })),
  ),
);

/** The program's files as a Babel config compiles them, with their package.json. */
export function compileByBabel({ config, format, output, options }, cwd) {
  const { plugins = [], ...rest } = BABEL_CONFIGS[config](output);
  const extension = config.includes("TypeScript") ? "ts" : "js";
  const compiled = Object.entries(programFiles({ options, format })).map(([name, code]) => [
    name,
    transform(code, {
      cwd,
      filename: path.join(cwd, name.replace(/js$/, extension)),
      sourceType: format === "module" ? "module" : "script",
      plugins: [[onwrite, OPTIONS[options]], ...plugins],
      ...rest,
    }).code,
  ]);
  return Object.fromEntries(compiled);
}
