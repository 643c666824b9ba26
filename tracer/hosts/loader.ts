// The settings that the command gives the Node loader in `integrations/node/`.
import { relativeName } from "../../files/paths.ts";
import { redirectFailedHooks } from "../../integrations/failed-hooks.ts";
import { takeFilter } from "../../integrations/filter.ts";
import type { Loader } from "../../integrations/node/instrument.ts";
import type { BundlerOptions } from "../../integrations/options.ts";
import { readOptions } from "../../plugin/options.ts";
import { addNote, announceCompile } from "../protocol/notes.ts";
import type { Session } from "../protocol/session.ts";
import { createFileFilter } from "../transform/file-filter.ts";
import { createPlanner } from "../transform/plan.ts";
import { needHook, needHooksFor } from "./hook-checks.ts";
import { patchVite } from "./vite-patch.ts";

/** Node's thread for module hooks imports this file, and calls `createLoader` with a copy of the settings. */
export const loaderUrl = import.meta.url;

export interface LoaderSettings extends Session {
  /** The options of `/register`, if the program uses it. A thread can have only one loader, so ours applies them too. */
  registerOptions?: BundlerOptions | undefined;
  isInLauncher: boolean;
}

export function createLoader(session: LoaderSettings): Loader {
  redirectFailedHooks((description) => needHook(session, { description }));
  const ofRegister = session.registerOptions && takeFilter(session.registerOptions);
  const filter = createFileFilter(session, session.isInLauncher);
  const planFor = createPlanner(session);
  return {
    root: session.root,
    filter: (filename, root) => filter(filename, root) || !!ofRegister?.filter(filename, root),
    planFor(code, filename) {
      const plan = planFor(code, filename);
      if (!plan || !ofRegister) return plan;
      const { properties, reads, components } = readOptions(ofRegister.options);
      return { ...plan, options: { properties: [...plan.options.properties!, ...properties], reads, components } };
    },
    patch: (filename) => patchVite(session, filename),
    onFile(name, isWanted) {
      if (name.includes("node_modules")) needHooksFor(session, name);
      if (isWanted) addNote(session, { kind: "tracedFile", name });
    },
    onUnsupported: () => addNote(session, { kind: "unsupported", name: "" }),
    // `why` and `audit` take every dependency, and most are beside the point.
    onHiddenImports: session.command === "run" ? undefined : (name) => addNote(session, { kind: "hiddenFiles", name }),
    onCompile(filename) {
      addNote(session, { kind: "compiled", name: "" });
      return announceCompile(session, relativeName(session.root, filename));
    },
  };
}
