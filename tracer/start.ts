// Preloaded into every process and worker below `onwrite run`.
import { existsSync } from "node:fs";
import Module from "node:module";
import { types } from "node:util";
import { isMainThread } from "node:worker_threads";
import { optionsFromEnvironment } from "../integrations/node/environment.ts";
import { install } from "../integrations/node/install.ts";
import { BAD_SOURCE } from "../plugin/diagnostics/errors.ts";
import { hub } from "../runtime/state/hub.ts";
import { conditionIn } from "./protocol/condition.ts";
import { SESSION_VARIABLE, type Session } from "./protocol/session.ts";
import { writeFully } from "./protocol/terminal.ts";
import { escapeControls } from "./core/text.ts";
import { startTracer, type Tracer } from "./core/tracer.ts";
import { jestRealm, jestTestName, traceJest } from "./hosts/jest.ts";
import { createLoader, isLauncher, recipeUrl, type Recipe } from "./hosts/loader.ts";
import { Output } from "./node/output.ts";
import { noteEvaluatedMaps } from "./node/stack.ts";
import { followMocha, followNodeTests, testName } from "./hosts/test-runners.ts";
import { VITE_HOOK } from "./hosts/vite-patch.ts";

function trace(session: Session, output: Output): Tracer {
  const realm = () => jestRealm() ?? globalThis;
  // Jest's `process.env` is a Proxy that only minds the case of its keys.
  hub.isProxy = (value) => types.isProxy(value) && value !== jestRealm()?.process.env;
  return startTracer(session, {
    realm,
    condition: session.when === undefined ? undefined : conditionIn(realm, session.when),
    testName: () => jestTestName() ?? testName(),
    add: (tally, describe) => output.add(tally, describe),
    note: (note) => output.note(note),
  });
}

/** Meets Jest and mocha as they load. */
function followRunners(recipe: Recipe, tracer: Tracer): void {
  const internals = Module as unknown as {
    _load(request: string, parent?: { filename?: string }, ...rest: unknown[]): never;
  };
  const load = internals._load;
  let jestTransform: unknown;
  let hasMocha = false;
  internals._load = function (request, parent, ...rest) {
    const exported = load.call(this, request, parent, ...rest);
    if (request === "@jest/transform") {
      jestTransform ??= traceJest(
        exported,
        recipe,
        createLoader({ ...recipe, isInLauncher: false }),
        tracer.enterRealm,
      );
      return jestTransform as never;
    }
    if (!hasMocha && /^\.\/runnable(\.c?js)?$/.test(request) && /[\\/]mocha[\\/]/.test(parent?.filename ?? "")) {
      hasMocha = true;
      followMocha((exported as { Runnable?: never }).Runnable ?? exported);
    }
    return exported;
  };
  if (process.env.NODE_TEST_CONTEXT || /\btest\b/.test(process.argv[1] ?? "")) followNodeTests();
  if (process.env.VITEST) noteEvaluatedMaps();
}

function start(session: Session): void {
  const hasOwnLoader = [...process.execArgv, process.env.NODE_OPTIONS].join().includes("babel-plugin-onwrite/register");
  const recipe = {
    ...session,
    own: hasOwnLoader ? optionsFromEnvironment() : undefined,
    isInLauncher: isLauncher(process.argv[1] ?? ""),
  };
  const output = new Output(session);
  install(createLoader(recipe), { url: recipeUrl, data: recipe });
  const tracer = trace(session, output);
  followRunners(recipe, tracer);

  const addToVite = async (config: object, command: string, isPreview: unknown) =>
    (await import("./hosts/vite-plugins.ts")).withTracing(session, output, config, command, isPreview);
  Object.defineProperty(globalThis, VITE_HOOK, { value: addToVite });

  process.on("exit", () => {
    tracer.noteChangesInside();
    output.finish();
  });
  process.on("uncaughtExceptionMonitor", (error: NodeJS.ErrnoException) => {
    if (error?.code !== BAD_SOURCE || !isMainThread || process.listenerCount("uncaughtException")) return;
    writeFully(2, `onwrite: ${escapeControls(error.message)}\n`);
    output.note({ kind: "badSource", name: "" });
    process.exit(1);
  });
}

const session = JSON.parse(process.env[SESSION_VARIABLE] ?? "null") as Session | null;
if (session && existsSync(session.folder)) start(session);
