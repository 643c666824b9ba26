import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const onlyImports = (allowed, message) => ({
  "no-restricted-imports": ["error", { patterns: [{ regex: `^(?!${allowed})`, message }] }],
});

/** From the top down. A folder imports only itself and those after it. */
const RUNTIME_FOLDERS = ["streams", "subscriptions", "deep", "capture", "delivery", "state"];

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
    files: ["**/*.ts", "**/*.tsx", "cli/**/*.cts"],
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
  {
    files: ["integrations/**"],
    rules: onlyImports("(?!.*/cli/)", "The command builds on the integrations, not they on it."),
  },
  {
    files: ["plugin/**"],
    rules: onlyImports(
      "\\./|\\.\\./(?!(\\.\\./)*(runtime|reactive|integrations|cli))|.*/runtime/state/read-kinds|@babel/|node:(fs|module|path|url)$",
      "The plugin needs only Babel, and the runtime's kinds of read.",
    ),
  },
);
