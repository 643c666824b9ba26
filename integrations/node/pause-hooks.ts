// Compiling a file loads Babel or tsx, whose own files would pass through our hooks and start another compile.
// So the hooks let every file through unchanged while we work.
let depth = 0;

export const areHooksPaused = (): boolean => depth > 0;

export function withHooksPaused<Result>(work: () => Result): Result {
  depth++;
  try {
    return work();
  } finally {
    depth--;
  }
}
