// A compiler calls decorators through a helper, and maps that call to the class or the member below them:
//
//     @Entity()        ← the line that the user expects
//     class Cart {}    ← the line in the stack
import { readFileSync } from "node:fs";
import { attempt } from "../../runtime/state/values.ts";
import type { StackFrame } from "../core/types.ts";

/** The helpers of TypeScript, esbuild, SWC and Babel. */
export const isDecoratorHelper = (name: string): boolean => /^_\w*decorate|^_applyDec/i.test(name);

const linesByFile = new Map<string, string[]>();

function linesOf(file: string): string[] {
  if (!linesByFile.has(file))
    linesByFile.set(file, attempt(() => readFileSync(file, "utf8").split("\n"), undefined) ?? []);
  return linesByFile.get(file)!;
}

/** Moves a frame up to a decorator above it: the one with this name, or else the nearest. */
export function atDecorator(frame: StackFrame, name: string): StackFrame {
  const lines = linesOf(frame.file);
  const indent = lines[frame.line - 1]?.search(/\S/) ?? 0;
  const found: { line: number; text: string }[] = [];
  for (let line = frame.line; line > 0; line--) {
    const text = lines[line - 1]?.slice(indent) ?? "";
    if (text.startsWith("@")) found.push({ line, text });
    // A decorator's arguments may fill several lines, which are indented or close a bracket.
    else if (line < frame.line && !/^(\s|[\]}]*\))/.test(text)) break;
  }
  const decorator = found.find(({ text }) => /^@([\w$.]+)/.exec(text)?.[1] === name) ?? found[0];
  return decorator ? { ...frame, line: decorator.line, column: indent + 1 } : frame;
}
