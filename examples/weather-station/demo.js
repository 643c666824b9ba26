// Compiles the weather station with babel.config.json, shows one write before and after, and runs it.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { transformFileSync } from "@babel/core";

const cwd = path.resolve(import.meta.dirname, "../..");
const inFolder = (...names) => path.join(import.meta.dirname, ...names);

mkdirSync(inFolder("dist"), { recursive: true });
for (const name of ["station", "displays", "main"]) {
  writeFileSync(inFolder("dist", `${name}.js`), transformFileSync(inFolder(`${name}.ts`), { cwd }).code);
}

const firstWrite = (file) =>
  readFileSync(file, "utf8")
    .split("\n")
    .find((line) => line.includes("this.temperature = temperature"))
    .trim();
console.log(`You write:\n  ${firstWrite(inFolder("station.ts"))}`);
console.log(`The plugin makes it:\n  ${firstWrite(inFolder("dist", "station.js")).replace(/ [?:] /g, "\n   $&")}\n`);

await import("./dist/main.js");
