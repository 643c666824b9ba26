import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

rmSync("dist", { recursive: true, force: true });
for (const project of ["tsconfig.json", "tsconfig.commonjs.json"]) {
  execFileSync(process.execPath, [tsc, "--project", project], { stdio: "inherit" });
}
writeFileSync("dist/commonjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');

// Jest looks here before it mocks a module by itself. Under `automock`, compiled code still needs the real runtime.
mkdirSync("dist/commonjs/runtime/__mocks__");
writeFileSync(
  "dist/commonjs/runtime/__mocks__/internal.js",
  'module.exports = require("@jest/globals").jest.deepUnmock("../internal.js").requireActual("../internal.js");\n',
);

const buildId = createHash("sha256").update(readFileSync("package.json"));
for (const name of readdirSync("dist", { recursive: true }).sort()) {
  if (!/\.c?js$/.test(name)) continue;
  const code = readFileSync(`dist/${name}`, "utf8");
  buildId.update(code);
  // A build that compiles its dependencies, or follows a symlink here, must not make the runtime observe itself.
  writeFileSync(`dist/${name}`, `${code}// onwrite-ignore-file\n`);
}
writeFileSync("dist/build-id.txt", buildId.digest("hex"));
chmodSync("dist/cli/main.js", 0o755);
