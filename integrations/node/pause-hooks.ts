// While we compile a file, Babel and tsx load theirs. Those must not come back to us.
let depth = 0;

export const isOwnWork = (): boolean => depth > 0;

export function ownWork<Result>(work: () => Result): Result {
  depth++;
  try {
    return work();
  } finally {
    depth--;
  }
}
