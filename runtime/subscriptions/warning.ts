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
  // It keeps no process alive, so one that ends sooner is told at its end.
  (setTimeout(warn, DELAY_MS) as { unref?(): void }).unref?.();
  nodeProcess?.once?.("exit", warn);
}
