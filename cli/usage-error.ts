/** A mistake of the user's. It is printed as one line, without a stack trace. */
export class UsageError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode = 1) {
    super(message);
    this.exitCode = exitCode;
  }
}

/** For an error from reading the file that the user calls `name`. */
export function unreadable(name: string, error: unknown): UsageError {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === "ENOENT") return new UsageError(`cannot find the file ${name}.`);
  return new UsageError(code === "EISDIR" ? `${name} is a folder, not a file.` : message);
}
