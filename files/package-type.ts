import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { stripBom } from "./bom.ts";

/** The `type` of the package that holds a file, as Node finds it; `unstated` if it names none. */
export function packageType(filename: string, unstated: "module" | "commonjs" = "commonjs"): "module" | "commonjs" {
  for (let folder = path.dirname(filename); path.basename(folder) !== "node_modules"; folder = path.dirname(folder)) {
    const manifest = path.join(folder, "package.json");
    if (existsSync(manifest)) {
      try {
        const { type } = JSON.parse(stripBom(readFileSync(manifest, "utf8"))) as { type?: unknown };
        return type === "module" || type === "commonjs" ? type : unstated;
      } catch {
        // Whatever loads the file reports a broken package.json.
        return "commonjs";
      }
    }
    if (folder === path.dirname(folder)) break;
  }
  return unstated;
}
