import { isOption } from "../state/arguments.ts";
import { nodeProcess } from "../state/host.ts";
import { shared } from "../state/shared.ts";
import { descriptorOf, isPlain, isProxy } from "../state/values.ts";

const warned = /* @__PURE__ */ new Set<string>();

export function warnOnce(message: string): void {
  if (!warned.has(message)) console.warn(`onwrite: ${message}`);
  warned.add(message);
}

/** With a misspelt option, or a path such as `"user.name"` as its key, a subscription would be silent for ever. */
function findMistakes(target: object | undefined, keys: unknown[] | undefined, options: object): void {
  if (isPlain(options)) for (const name in options) if (!isOption(name)) warnOnce(`there is no option "${name}".`);
  for (const key of keys ?? []) {
    const head = typeof key === "string" && /^[^.[]+(?=[.[])/.exec(key)?.[0];
    if (head && target && !isProxy(target) && head in target && !descriptorOf(target, key))
      warnOnce(`"${key}" is taken as one key, not as a path. Observe "${head}" with { deep: true }.`);
  }
}

declare const process: { env: { NODE_ENV?: string } };

/** A bundler fills `process.env.NODE_ENV` in, and so drops these checks from a production build. */
export function warnAboutMistakes(target: object | undefined, keys: unknown[] | undefined, options: object): void {
  try {
    if (process.env.NODE_ENV !== "production") findMistakes(target, keys, options);
  } catch {
    // A page with no bundler has no `process`.
  }
}

/** Time for a dynamic import of compiled code to arrive. */
const DELAY_MS = 200;
let isScheduled = false;

function warn(): void {
  if (!shared.hasSource)
    console.warn("onwrite: no compiled code has loaded, so no write is reported. Add the plugin to your build.");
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
