import { readFileSync, statSync } from "node:fs";
import { TRACE_START, TRACE_VERSION, type TraceLine } from "../../../tracer/protocol/trace-file.ts";
import { unreadable, UsageError } from "../../usage-error.ts";

const MAX_CHANGES = 500_000;
const MAX_BYTES = 400_000_000;

const tooLarge = (name: string, what: string) =>
  new UsageError(
    `${name} has more than ${what}, which is too much for one page. Narrow the trace with --when, or a more exact --watch.`,
  );

function readBytes(file: string, name: string): Buffer {
  try {
    if (statSync(file).size <= MAX_BYTES) return readFileSync(file);
  } catch (error) {
    throw unreadable(name, error);
  }
  throw tooLarge(name, `${MAX_BYTES / 1e6} MB`);
}

/** PowerShell saves redirected text as UTF-16. A decoder drops the byte-order mark. */
function decode(bytes: Buffer): string {
  const mark = bytes.length > 1 && bytes.readUInt16BE();
  return new TextDecoder(mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8").decode(bytes);
}

const isText = (value: unknown) => typeof value === "string";

/** What is wrong with a line, if anything. */
function problemWith(value: unknown): string | undefined {
  const line = (typeof value === "object" && value ? value : {}) as Record<string, unknown>;
  if (typeof line.version !== "number") return "it is not a line of a trace";
  if (line.version !== TRACE_VERSION)
    return `it has format version ${line.version}, and this release reads ${TRACE_VERSION}`;
  if (!["add", "update", "delete", "splice"].includes(line.type as string))
    return 'its "type" is not add, update, delete or splice';
  const wrong =
    ["object", "site"].find((field) => !isText(line[field])) ??
    ["path", "test", "caller", "made", "compared", "finding"].find((field) => field in line && !isText(line[field])) ??
    ("time" in line && typeof line.time !== "number" ? "time" : undefined) ??
    ("stack" in line && !(Array.isArray(line.stack) && line.stack.every(isText)) ? "stack" : undefined);
  return wrong && `its "${wrong}" is missing or of the wrong type`;
}

/**
 * A process that is killed can leave half a line. That starts as a line of a trace, and never closes its first brace.
 */
function isCutOffLine(text: string): boolean {
  if (!TRACE_START.startsWith(text.slice(0, TRACE_START.length))) return false;
  const outsideStrings = text.replace(/\\./g, "").replace(/"[^"]*"?/g, "");
  return outsideStrings.split("{").length > outsideStrings.split("}").length;
}

/** `name` is what errors call the file. `isCutOff` says that the last line is incomplete, and is left out. */
export function readTrace(file: string, name: string): { lines: TraceLine[]; isCutOff: boolean } {
  const texts = decode(readBytes(file, name)).split(/\r\n?|\n/);
  while (texts.length && !texts.at(-1)!.trim()) texts.pop();
  if (texts.length > MAX_CHANGES) throw tooLarge(name, `${MAX_CHANGES.toLocaleString("en-US")} changes`);

  const lines: TraceLine[] = [];
  for (const [index, text] of texts.entries()) {
    if (!text.trim()) continue;
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      if (index === texts.length - 1 && isCutOffLine(text)) return { lines, isCutOff: true };
      throw new UsageError(`${name}:${index + 1}: it is not JSON. Is this a file that onwrite run --json wrote?`);
    }
    const problem = problemWith(value);
    if (problem) throw new UsageError(`${name}:${index + 1}: ${problem}.`);
    lines.push(value as TraceLine);
  }
  return { lines, isCutOff: false };
}
