// Vite compiles a project's files itself, for pages and for Vitest, so the Node loader never sees them. We need a Vite
// plugin, and Vite has no way to add one from outside the config. So as Node loads Vite, we add one statement to its
// `resolveConfig`, which passes the config through the global function `VITE_HOOK`.
import type { Session } from "../protocol/session.ts";
import { confirmHook, HOOKS } from "./hook-checks.ts";

const KEY = "babel-plugin-onwrite.vite";

export const VITE_HOOK = Symbol.for(KEY);

const RESOLVE_CONFIG = /^async function resolveConfig\(inlineConfig, command,[^\n]*\{$/m;

export function patchVite(session: Session, filename: string): ((code: string) => string) | undefined {
  if (!/[\\/]node_modules[\\/][^\\/]*vite[^\\/]*[\\/]dist[\\/]node[\\/]/.test(filename)) return undefined;
  const call = ` inlineConfig = await globalThis[Symbol.for("${KEY}")](inlineConfig, command, arguments[4]);`;
  return (code) =>
    code.replace(RESOLVE_CONFIG, (head) => {
      confirmHook(session, HOOKS.viteConfig);
      return head + call;
    });
}
