import { nodeProcess } from "../state/host.ts";
import { shared } from "../state/shared.ts";

/** Time for a dynamic import of compiled code to arrive. */
const DELAY_MS = 200;
let isScheduled = false;

function warn(): void {
  if (!shared.hasSource) {
    console.warn("onwrite: no compiled code has loaded, so no write is reported. Add the plugin to your build.");
  }
  shared.hasSource = true;
}

export function warnIfNothingIsCompiled(): void {
  if (shared.hasSource || isScheduled) return;
  isScheduled = true;
  try {
    // The timer keeps no process alive, so a process that ends sooner is warned at its exit.
    (setTimeout(warn, DELAY_MS) as { unref?(): void }).unref?.();
  } catch {
    // workerd refuses a timer outside a request. The subscription must not fail for the sake of a warning.
  }
  nodeProcess?.once?.("exit", warn);
}
