import { writeSync } from "node:fs";
import { isatty, WriteStream } from "node:tty";

export const hasColour = (descriptor: number): boolean =>
  isatty(descriptor) && !process.env.NO_COLOR && process.env.TERM !== "dumb";

export function palette(isOn: boolean) {
  const style = (code: number) => (text: string) => (isOn ? `\x1b[${code}m${text}\x1b[0m` : text);
  return { bold: style(1), dim: style(2), red: style(31), green: style(32), yellow: style(33), cyan: style(36) };
}

export type Palette = ReturnType<typeof palette>;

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
