// `require` ends in `Module.prototype._compile`, after every other tool has had its turn. We wait there.
import { pathToFileURL } from "node:url";
import { internals, nodeOwn } from "./node-internals.ts";
import { instrument, type Loader, type Source } from "./source.ts";
import { tsxFor } from "./tsx.ts";
import { formatFor, isForNode, needsCompiler } from "./typescript.ts";
import { compileWithTsx, isUncompiled } from "./uncompiled.ts";
import { isOwnWork, ownWork } from "./own-work.ts";

/** Node's formats are `"module"`, `"commonjs"`, either with `-typescript`, and `"typescript"` for one still open. */
export const plainFormat = (format: string | null | undefined): Source["format"] =>
  /^(module|commonjs)/.exec(format ?? "")?.[0] as Source["format"];

/** What Node should run for a CommonJS file, and in which format. */
export function prepare(loader: Loader, code: string, filename: string, format: string | undefined) {
  const isAsWritten = isUncompiled(filename, code);
  if (isAsWritten && !isForNode(filename, loader.root))
    return { code: compileWithTsx(loader, filename, code, "commonjs"), format: "commonjs" };
  const source = { filename, code, format: plainFormat(format) };
  const hasTypes = isAsWritten || !!format?.endsWith("typescript");
  return { code: instrument(loader, { ...source, isAsWritten: hasTypes || !needsCompiler(filename) }), format };
}

/** Node takes an entry whose extension it does not know for CommonJS. */
const isModuleEntry = ({ root }: Loader, code: string, filename: string) =>
  isUncompiled(filename, code) && !isForNode(filename, root) && formatFor(filename, root, false) === "module";

export function hookRequire(loader: Loader): void {
  const { _compile: compile } = internals.prototype;
  internals.prototype._compile = function (code, filename, format) {
    if (isOwnWork()) return compile.call(this, code, filename, format);
    if (this.id === "." && ownWork(() => isModuleEntry(loader, code, filename)))
      return void import(pathToFileURL(filename).href);
    const ready = ownWork(() => prepare(loader, code, filename, format));
    return compile.call(this, ready.code, filename, ready.format);
  };

  internals._resolveFilename = function (request, parent, ...rest) {
    try {
      return nodeOwn.resolveFilename.call(this, request, parent, ...rest);
    } catch (error) {
      const from = parent?.filename;
      // A tool that compiles TypeScript also decides what its imports mean.
      const isOurs = from && needsCompiler(from) && !(".ts" in internals._extensions);
      const found = isOurs && ownWork(() => tsxFor(from).resolve(request, from));
      if (found) return found;
      throw error;
    }
  };
}
