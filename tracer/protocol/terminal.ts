import { writeSync } from "node:fs";
import { isatty, WriteStream } from "node:tty";
import { escapeControls } from "../core/text.ts";
import type { TraceEntry } from "../core/types.ts";

export const hasColour = (descriptor: number): boolean =>
  isatty(descriptor) && !process.env.NO_COLOR && process.env.TERM !== "dumb";

export function palette(isOn: boolean) {
  const style = (code: number) => (text: string) => (isOn ? `\x1b[${code}m${text}\x1b[0m` : text);
  return { bold: style(1), dim: style(2), red: style(31), green: style(32), yellow: style(33), cyan: style(36) };
}

export type Palette = ReturnType<typeof palette>;

/** `Account#2.balance  100 → NaN  fees.ts:6:3`, and then the user's line and the test, if there are any. */
export function changeLine(change: TraceEntry & { caller?: string | undefined }, colours: Palette): string {
  const { path, from, to, site, caller, test } = change;
  const { bold, cyan, dim, green, red } = colours;
  return [
    bold(escapeControls(path)),
    from === undefined ? green(escapeControls(to)) : `${red(escapeControls(from))} → ${green(escapeControls(to))}`,
    cyan(escapeControls(site)),
    ...(caller ? [`from ${cyan(escapeControls(caller))}`] : []),
    ...(test ? [dim(`in ${escapeControls(JSON.stringify(test))}`)] : []),
  ].join("  ");
}

let windowsConsole: WriteStream | undefined;

/** A Windows console reads raw bytes in its own code page, which garbles `→`. Node's terminal stream converts them. */
function consoleFor(descriptor: number): WriteStream | undefined {
  if (process.platform !== "win32" || descriptor !== 2 || !isatty(2)) return undefined;
  return (windowsConsole ??= new WriteStream(2).on("error", () => {}));
}

/**
 * Writes before it returns, so that nothing piles up in memory and nothing is lost at `process.exit`.
 * Returns whether anybody is still reading. With `mustSucceed`, it throws instead of returning false.
 */
export function writeFully(descriptor: number, text: string | Buffer, mustSucceed = false): boolean {
  const stream = consoleFor(descriptor);
  if (stream) {
    stream.write(text);
    return true;
  }
  const bytes = typeof text === "string" ? Buffer.from(text) : text;
  for (let offset = 0; offset < bytes.length;) {
    try {
      offset += writeSync(descriptor, bytes, offset);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // A full pipe that does not block: wait a millisecond for its reader.
      if (code === "EAGAIN") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      else if (mustSucceed || error instanceof RangeError) throw error;
      else return false;
    }
  }
  return true;
}
