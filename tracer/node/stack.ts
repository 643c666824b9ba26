import { findSourceMap, syncBuiltinESMExports } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import vm from "node:vm";
import { relativeName } from "../../files/paths.ts";
import { createMapper, mapNamedIn, sourceFile } from "../../files/source-maps.ts";
import { packageOf } from "../../integrations/filter.ts";
import { OWN_FOLDER } from "../../integrations/own-files.ts";
import type { Frame } from "../core/types.ts";
import { isInDependency, plural } from "../core/text.ts";

export const MAX_FRAMES = 200;
export const MAX_CALLERS = 10;

const toPath = (name: string) => (name.startsWith("file:") ? fileURLToPath(name) : name);

/** The frames as objects, whatever the program has done to `Error`. */
function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = MAX_FRAMES;
    return new Error().stack as unknown as NodeJS.CallSite[];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** The maps of code that a test runner evaluates itself, which Node knows nothing of. Each is read when it is first needed. */
const runnerMaps = new Map<string, () => ReturnType<typeof createMapper> | undefined>();

export function noteRunnerMap(filename: string, read: () => object | undefined): void {
  runnerMaps.set(filename, () => {
    const map = read();
    const mapper = map && createMapper(map);
    runnerMaps.set(filename, () => mapper);
    return mapper;
  });
}

/** Vitest runs each module through `vm.runInThisContext`, with its map inline. */
export function noteEvaluatedMaps(): void {
  const { runInThisContext } = vm;
  vm.runInThisContext = (code, options) => {
    const filename = typeof options === "object" && options.filename;
    if (filename && code.includes("sourceMappingURL=")) noteRunnerMap(filename, () => mapNamedIn(code, filename));
    return runInThisContext(code, options) as unknown;
  };
  syncBuiltinESMExports();
}

/** Nothing for the call of a wrapper that a compiler put round the file, as tsx does. */
function inSource(name: string, frame: Frame): Frame | undefined {
  const mapped = runnerMaps.get(name)?.()?.(frame);
  if (mapped) return { ...frame, line: mapped.line, column: mapped.column };
  // A dependency's frame is only counted.
  const map = runnerMaps.has(name) || isInDependency(frame.file) ? undefined : findSourceMap(name);
  const entry = map?.findEntry(frame.line - 1, frame.column - 1);
  if (!entry || !("originalSource" in entry)) return frame;
  if (!frame.name && entry.generatedLine !== frame.line - 1) return undefined;
  const file = sourceFile(entry.originalSource ?? "", frame.file) ?? frame.file;
  return { name: frame.name, file, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

/** The program's frames, innermost first, at their places in the source. */
export function programFrames(): Frame[] {
  return callSites().flatMap((site) => {
    const name = site.getFileName() ?? "";
    const file = toPath(name);
    if (!path.isAbsolute(file) || file.startsWith(OWN_FOLDER)) return [];
    const [line, column] = [site.getLineNumber()!, site.getColumnNumber()!];
    return inSource(name, { name: site.getFunctionName() ?? "", file, line, column }) ?? [];
  });
}

export const placeOf = (root: string, { file, line, column }: Frame): string =>
  `${relativeName(root, file)}:${line}:${column}`;

/** `"pay (src/bank.ts:3:5)"`. */
export const frameText = (root: string, frame: Frame): string =>
  frame.name ? `${frame.name} (${placeOf(root, frame)})` : placeOf(root, frame);

/** The lines for a terminal: the user's frames, and one line for each run of a library's. */
export function foldedFrames(root: string, frames: Frame[]): string[] {
  const lines: string[] = [];
  let run: string[] = [];
  const endRun = () => {
    if (run.length) lines.push(`… ${plural(run.length, "frame")} in ${[...new Set(run)].slice(0, 3).join(", ")}`);
    run = [];
  };
  for (const frame of frames) {
    const owner = packageOf(relativeName(root, frame.file));
    if (owner) run.push(owner.startsWith(".") ? "dependencies" : owner);
    else {
      endRun();
      lines.push(`at ${frameText(root, frame)}`);
    }
  }
  endRun();
  return lines.slice(0, MAX_CALLERS);
}
