// The program's call stack at a write, mapped back to its source.
import { findSourceMap } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { relativeName } from "../../files/paths.ts";
import { createMapper, sourceFile } from "../../files/source-maps.ts";
import { packageOf } from "../../integrations/filter.ts";
import { OWN_FOLDER } from "../../integrations/own-files.ts";
import { isInDependency, plural } from "../core/text.ts";
import type { StackFrame } from "../core/types.ts";
import { atDecorator, isDecoratorHelper } from "./decorators.ts";

export const MAX_FRAMES = 200;
export const MAX_CALLERS = 10;

const toPath = (name: string) => (name.startsWith("file:") ? fileURLToPath(name) : name);

/** V8's frames as objects. The program may have its own settings on `Error`, so those are put back. */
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

/**
 * The maps of code that a test runner evaluates itself, which Node knows nothing of. Each is read when it is first
 * needed.
 */
const runnerMaps = new Map<string, () => ReturnType<typeof createMapper> | undefined>();

export function registerRunnerMap(filename: string, read: () => object | undefined): void {
  runnerMaps.set(filename, () => {
    const map = read();
    const mapper = map && createMapper(map);
    runnerMaps.set(filename, () => mapper);
    return mapper;
  });
}

/** Maps a frame to the source. It gives nothing for code that a compiler added, such as a helper or tsx's wrapper. */
function inSource(name: string, frame: StackFrame): StackFrame | undefined {
  if (runnerMaps.has(name)) {
    const mapper = runnerMaps.get(name)!();
    const mapped = mapper ? mapper(frame) : frame;
    return mapped && { ...frame, line: mapped.line, column: mapped.column };
  }
  // A dependency's frames are folded into one line, so reading its map would be wasted.
  const map = isInDependency(frame.file) ? undefined : findSourceMap(name);
  if (!map) return frame;
  const entry = map.findEntry(frame.line - 1, frame.column - 1);
  if (!("originalSource" in entry) || (!frame.name && entry.generatedLine !== frame.line - 1)) return undefined;
  const file = sourceFile(entry.originalSource ?? "", frame.file) ?? frame.file;
  return { name: frame.name, file, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

/** The program's frames, innermost first, at their lines in the source. */
export function programFrames(): StackFrame[] {
  /** After a decorator's helper, the name of the function that it called. */
  let decorator: string | undefined;
  let previous: StackFrame | undefined;
  return callSites().flatMap((site) => {
    const name = site.getFileName() ?? "";
    const file = toPath(name);
    if (!path.isAbsolute(file) || file.startsWith(OWN_FOLDER)) return [];
    const raw = {
      name: site.getFunctionName() ?? "",
      file,
      line: site.getLineNumber()!,
      column: site.getColumnNumber()!,
    };
    if (previous && isDecoratorHelper(raw.name)) {
      decorator ??= previous.name.split(".").at(-1);
      return [];
    }
    // The first frame is the write. Callers count on that, so it stays even if it has no place in the source.
    let frame = inSource(name, raw) ?? (previous ? undefined : raw);
    if (frame && decorator !== undefined && !isInDependency(file))
      [frame, decorator] = [atDecorator(frame, decorator), undefined];
    previous = frame ?? previous;
    return frame ?? [];
  });
}

export const locationOf = (root: string, { file, line, column }: StackFrame): string =>
  `${relativeName(root, file)}:${line}:${column}`;

/** `"pay (src/bank.ts:3:5)"`. */
export const frameText = (root: string, frame: StackFrame): string =>
  frame.name ? `${frame.name} (${locationOf(root, frame)})` : locationOf(root, frame);

/** The lines for a terminal: the user's frames, and one line for each run of a library's. */
export function foldedFrames(root: string, frames: StackFrame[]): string[] {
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
