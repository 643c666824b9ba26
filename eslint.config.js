import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const onlyImports = (allowed, message) => ({
  "no-restricted-imports": ["error", { patterns: [{ regex: `^(?!${allowed})`, message }] }],
});

/** From the top down. A folder imports only itself and the rows after its own. */
const FOLDERS = [["cli"], ["tracer"], ["integrations"], ["plugin"], ["files"], ["react"], ["reactive"], ["runtime"]];
const TRACER_FOLDERS = [["hosts"], ["node", "browser"], ["transform"], ["protocol"], ["core"]];

/** A folder's block. It uses a rule that also sees `import()`, and that the blocks for packages below do not replace. */
function neverImports(folder, names) {
  const source = `/^(\\.\\.\\x2F)+(${names.join("|")})[.\\x2F]/`;
  const selector = `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value=${source}]`;
  const message = `Imports run down, so ${folder}/ cannot import ${names.join(", ")}. See docs/how-it-works.md.`;
  return { files: [`${folder}/**`], rules: { "no-restricted-syntax": ["error", { selector, message }] } };
}

/** `above` names what is higher than all of `rows`. */
const layers = (parent, rows, above) =>
  rows.flatMap((row, index) =>
    row.flatMap((folder) => {
      const names = [...above, ...rows.slice(0, index + 1).flat()].filter((name) => name !== folder);
      return names.length ? neverImports(parent + folder, names) : [];
    }),
  );

/** From the top down. A folder imports only itself and those after it. */
const RUNTIME_FOLDERS = ["history", "streams", "subscriptions", "deep", "capture", "delivery", "state"];

const runtimeLayers = RUNTIME_FOLDERS.map((folder, index) => ({
  files: [`runtime/${folder}/**`],
  rules: onlyImports(
    ["\\./", ...RUNTIME_FOLDERS.slice(index + 1).map((below) => `\\.\\./${below}/`)].join("|"),
    `In the runtime, imports run down: ${RUNTIME_FOLDERS.join(" → ")}.`,
  ),
}));

export default defineConfig(
  { ignores: ["**/dist/", "fixtures/", ".scratch/"] },
  js.configs.recommended,
  // `==` can run a program's own `valueOf` or `toString`.
  { rules: { eqeqeq: ["error", "always", { null: "ignore" }] } },
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["**/*.ts", "**/*.tsx", "{tracer,integrations}/**/*.cts"],
    extends: [typescript.configs.strict],
    rules: {
      // With noUncheckedIndexedAccess, `!` is how an index known to be in range is written.
      "@typescript-eslint/no-non-null-assertion": "off",
      "@typescript-eslint/no-dynamic-delete": "off",
      // Overloads carry their own documentation.
      "@typescript-eslint/unified-signatures": "off",
    },
  },
  { files: ["runtime/**"], rules: onlyImports("\\./", "The runtime has no dependency.") },
  runtimeLayers,
  {
    files: ["reactive/**"],
    rules: onlyImports("\\./|\\.\\./runtime/|alien-signals/system$", "It imports only the runtime and alien-signals."),
  },
  layers("", FOLDERS, []),
  layers("tracer/", TRACER_FOLDERS, ["cli", "start"]),
  {
    files: ["tracer/{core,browser}/**"],
    rules: onlyImports("\\.", "It runs in pages, so it imports nothing of Node."),
  },
  {
    files: ["plugin/**"],
    rules: onlyImports(
      "\\./|\\.\\./(?!(\\.\\./)*(runtime|reactive|react|integrations|cli|files))|#files$|.*/runtime/state/(read-kinds|gate-bit)|@babel/",
      "The plugin runs in browsers too. It needs only Babel, #files, and the runtime's kinds of read and gate bits.",
    ),
  },
);
