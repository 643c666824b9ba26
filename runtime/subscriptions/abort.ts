// One event listener for each signal. A signal searches its list at each addition, and Node warns from the eleventh.
const waiting = new WeakMap<AbortSignal, Set<() => void>>();

function endsOf(signal: AbortSignal): Set<() => void> {
  let ends = waiting.get(signal);
  if (!ends) {
    ends = new Set();
    waiting.set(signal, ends);
    signal.addEventListener("abort", endAll);
  }
  return ends;
}

function endAll(this: AbortSignal): void {
  for (const end of waiting.get(this) ?? []) end();
}

/** Calls `end` when the signal aborts. Returns the function that no longer waits for that. */
export function onAbort(signal: AbortSignal, end: () => void): () => void {
  const ends = endsOf(signal).add(end);
  return () => {
    ends.delete(end);
    if (ends.size) return;
    waiting.delete(signal);
    signal.removeEventListener("abort", endAll);
  };
}
