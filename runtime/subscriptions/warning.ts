import { nodeProcess } from "../state/host.ts";
import { hub } from "../state/hub.ts";

/** Time for a dynamic import of compiled code to arrive. */
const DELAY_MS = 200;
let isDue = false;

function warn(): void {
  if (!hub.hasSource) {
    console.warn("onwrite: no compiled code has loaded, so no write is reported. Add the plugin to your build.");
  }
  hub.hasSource = true;
}

export function warnIfNothingIsCompiled(): void {
  if (hub.hasSource || isDue) return;
  isDue = true;
  try {
    // The timer keeps no process alive, so a process that ends sooner is warned at its exit.
    (setTimeout(warn, DELAY_MS) as { unref?(): void }).unref?.();
  } catch {
    // workerd refuses a timer outside a request. The subscription must not fail for the sake of a warning.
  }
  nodeProcess?.once?.("exit", warn);
}
