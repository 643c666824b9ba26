// Vite loads a project's files itself, for Vitest and for pages. It has no way to add a plugin from outside, so we add
// one line to the function that every Vite run starts with.
const KEY = "babel-plugin-onwrite.vite";

export const VITE_HOOK = Symbol.for(KEY);

const RESOLVE_CONFIG = /^async function resolveConfig\(inlineConfig, command,[^\n]*\{$/m;

export function patchVite(filename: string): ((code: string) => string) | undefined {
  if (!/[\\/]node_modules[\\/][^\\/]*vite[^\\/]*[\\/]dist[\\/]node[\\/]/.test(filename)) return undefined;
  const call = ` inlineConfig = await globalThis[Symbol.for("${KEY}")](inlineConfig, command, arguments[4]);`;
  return (code) => code.replace(RESOLVE_CONFIG, (head) => head + call);
}
