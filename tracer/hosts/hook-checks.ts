// Where a tool has no public API for what we need, we hook its internals, and its next release can make the hook miss.
// So each hook is noted as needed when its tool loads, and as confirmed when it takes hold. The two notes may come from
// different processes. At the end, the command names each hook that has the first note and lacks the second.
import { addNote } from "../protocol/notes.ts";
import type { Session } from "../protocol/session.ts";

export interface Hook {
  /** Completes "Could not hook into …", and says what is lost. */
  description: string;
  /** Matches a file that loads only when the hook is needed. Without it, the hook's own code calls `needHook`. */
  neededBy?: RegExp;
}

export const HOOKS = {
  viteConfig: {
    description: "Vite's resolveConfig, so the files that Vite compiles were not traced",
    neededBy: /\/(rolldown-)?vite\d*\/dist\/node\/(index\.js|chunks\/(?!logger))/,
  },
  jestTransform: {
    description: "Jest's transform, so the files that Jest runs were not traced",
    neededBy: /\/jest-environment-(node|jsdom)\//,
  },
  jestNames: { description: "the state of Jest's expect, so changes have no test name" },
  mochaNames: {
    description: "mocha's Runnable, so changes have no test name",
    neededBy: /\/mocha\/lib\/runner\./,
  },
  nodeTestNames: { description: "the tests of node:test, so changes have no test name" },
  vitestWorker: {
    description: "Vitest's worker, so changes have no test name, and those in a vm pool were not seen",
    neededBy: /\/vitest\/dist\/workers\//,
  },
} satisfies Record<string, Hook>;

export const needHook = (session: Session, { description }: Hook): void =>
  void addNote(session, { kind: "hookNeeded", name: description });

export const confirmHook = (session: Session, { description }: Hook): void =>
  void addNote(session, { kind: "hookConfirmed", name: description });

/** Called for each file that Node loads. */
export function needHooksFor(session: Session, filename: string): void {
  const name = filename.replaceAll("\\", "/");
  for (const hook of Object.values<Hook>(HOOKS)) if (hook.neededBy?.test(name)) needHook(session, hook);
}
