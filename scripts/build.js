import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

rmSync("dist", { recursive: true, force: true });
for (const project of ["tsconfig.json", "tsconfig.commonjs.json"]) {
  execFileSync(process.execPath, [tsc, "--project", project], { stdio: "inherit" });
}
writeFileSync("dist/commonjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');

const buildId = createHash("sha256").update(readFileSync("package.json"));
for (const name of readdirSync("dist", { recursive: true }).sort()) {
  if (!name.endsWith(".js")) continue;
  const code = readFileSync(`dist/${name}`, "utf8");
  buildId.update(code);
  // A build that compiles its dependencies, or follows a symlink here, must not make the runtime observe itself.
  writeFileSync(`dist/${name}`, `${code}// onwrite-ignore-file\n`);
}
// The loader's cache needs more than the version number, which installs from git share.
writeFileSync("dist/build-id.txt", buildId.digest("hex"));
chmodSync("dist/cli/main.js", 0o755);
