// Many subscriptions may share a signal. Adding an event listener searches all the others, and Node warns from the
// eleventh. So each signal gets one event listener, which calls all of ours.
const callbacksBySignal = new WeakMap<AbortSignal, Set<() => void>>();

function callbacksOf(signal: AbortSignal): Set<() => void> {
  let callbacks = callbacksBySignal.get(signal);
  if (!callbacks) {
    callbacks = new Set();
    callbacksBySignal.set(signal, callbacks);
    signal.addEventListener("abort", runCallbacks);
  }
  return callbacks;
}

function runCallbacks(this: AbortSignal): void {
  for (const callback of callbacksBySignal.get(this) ?? []) callback();
}

/** Calls `callback` when the signal aborts. Returns the function that cancels this. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const callbacks = callbacksOf(signal).add(callback);
  return () => {
    callbacks.delete(callback);
    if (callbacks.size) return;
    callbacksBySignal.delete(signal);
    signal.removeEventListener("abort", runCallbacks);
  };
}
