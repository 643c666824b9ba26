import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

rmSync("dist", { recursive: true, force: true });
for (const project of ["tsconfig.json", "tsconfig.commonjs.json"]) {
  execFileSync(process.execPath, [tsc, "--project", project], { stdio: "inherit" });
}
writeFileSync("dist/commonjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');

// A build that compiles its dependencies, or follows a symlink here, must not make the runtime observe itself.
for (const file of readdirSync("dist", { recursive: true }).filter((name) => name.endsWith(".js"))) {
  writeFileSync(`dist/${file}`, `${readFileSync(`dist/${file}`, "utf8")}// onwrite-ignore-file\n`);
}
if (existsSync("dist/cli/main.js")) chmodSync("dist/cli/main.js", 0o755);
