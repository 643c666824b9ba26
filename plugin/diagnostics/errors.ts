/** The `code` of the errors that blame the user's file. */
export const BAD_SOURCE = "ONWRITE_BAD_SOURCE";

export const TOO_DEEP = "the code is nested too deeply to compile.";

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof Error && /call stack size|too much recursion/i.test(error.message);

/** Runs a traversal, and says what to do if the stack is too small for it. */
export function explainingOverflow(traverse: () => void): void {
  try {
    traverse();
  } catch (cause) {
    if (!isStackOverflow(cause)) throw cause;
    throw new Error(`onwrite: ${TOO_DEEP} Split the expression, or put // onwrite-ignore-file in the file.`, { cause });
  }
}

/** Our own frames would only bury the place in the user's file. */
export function sourceError(message: string): SyntaxError {
  const error = Object.assign(new SyntaxError(message), { code: BAD_SOURCE });
  error.stack = `SyntaxError: ${message}`;
  return error;
}

const warned = new Set<string>();

/** Watch mode compiles a file many times. */
export function warnOnce(message: string): void {
  if (!warned.has(message)) console.warn(message);
  warned.add(message);
}
