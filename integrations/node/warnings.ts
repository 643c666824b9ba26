import { writeSync } from "node:fs";

const printed = new Set<string>();

/**
 * Prints a warning, once. In the hooks thread `console.warn` only queues its text for the main thread, so the warning
 * would come after the program's output, or be lost in a crash. This writes to stderr directly.
 */
export function warn(message: string): void {
  if (printed.has(message)) return;
  printed.add(message);
  try {
    writeSync(2, `onwrite: ${message}\n`);
  } catch {
    // A closed stderr must not stop the program.
  }
}
