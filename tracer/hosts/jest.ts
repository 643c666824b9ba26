// Jest reads and runs files itself, so the Node loader never sees them. A `transform` in its config would replace the
// project's own. So we wrap the package @jest/transform, and instrument what the project's transformer returns.
import { randomUUID } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { types } from "node:util";
import { mapNamedIn, plainMap } from "../../files/source-maps.ts";
import { inIsolation } from "../../integrations/node/isolation.ts";
import { instrument, type Loader } from "../../integrations/node/instrument.ts";
import { shared } from "../../runtime/state/shared.ts";
import { currentRealm, followRealms } from "../node/realms.ts";
import { registerRunnerMap } from "../node/stack.ts";
import type { Session } from "../protocol/session.ts";
import { confirmHook, HOOKS, needHook } from "./hook-checks.ts";
import { createLoader } from "./loader.ts";
import type { RunnerContext, TestRunner } from "./test-runner.ts";

interface Transformed {
  code: string;
  sourceMapPath: string | null;
}

interface Options {
  isInternalModule?: boolean;
  supportsStaticESM?: boolean;
}

interface Transformer {
  transform(filename: string, options: Options, source?: string): Transformed;
  transformAsync(filename: string, options: Options, source?: string): Promise<Transformed>;
}

interface JestTransform {
  createScriptTransformer(...args: unknown[]): Promise<Transformer>;
}

interface JestRuntime {
  default?: { prototype?: { teardown?(): unknown } };
}

/** Where `expect` keeps its state, on a test's global object. */
const MATCHERS = Symbol.for("$$jest-matchers-object");

/** The description of the symbol under which jest-circus keeps its state. Each realm has a symbol of its own. */
const CIRCUS_STATE = "JEST_STATE_SYMBOL";
const circusKeys = new WeakMap<object, symbol | undefined>();

interface ExpectState {
  /** The test that started last. */
  currentTestName?: string;
  /** The test in whose asynchronous context the caller runs. */
  currentConcurrentTestName?(): string | undefined;
}

function addCalls(
  session: Session,
  loader: Loader,
  filename: string,
  options: Options,
  result: Transformed,
): Transformed {
  const format = options.supportsStaticESM ? "module" : "commonjs";
  const { code, sourceMapPath } = result;
  // For a file from its cache, Jest 29 names a map even if the transformer made none.
  const readMap = (file: string | null) =>
    file && existsSync(file) ? plainMap(readFileSync(file, "utf8")) : undefined;

  const output = inIsolation(() =>
    instrument(loader, { filename, code, format, isAsWritten: false, map: () => readMap(sourceMapPath) }),
  );
  const map = () => (output === code ? readMap(sourceMapPath) : mapNamedIn(output, filename));
  registerRunnerMap(filename, map);
  const ours = output !== code && map();
  if (!ours) return { ...result, code: output };
  // Jest finds a failing line, and the place of an inline snapshot, through this file.
  const mapFile = path.join(session.folder, `${randomUUID()}.map`);
  writeFileSync(mapFile, JSON.stringify({ ...ours, sources: [filename] }));
  return { ...result, code: output, sourceMapPath: mapFile };
}

/** Returns what to hand out in place of the package @jest/transform. `beforeFile` is called before each file runs. */
function wrapTransform(
  exported: JestTransform,
  session: Session,
  loader: Loader,
  beforeFile: () => void,
): JestTransform {
  const done = new WeakMap<Transformed, Transformed>();

  function finish(filename: string, options: Options, result: Transformed): Transformed {
    if (options?.isInternalModule) return result;
    beforeFile();
    if (!done.has(result)) done.set(result, addCalls(session, loader, filename, options, result));
    return done.get(result)!;
  }

  async function createScriptTransformer(...args: unknown[]): Promise<Transformer> {
    const transformer = await exported.createScriptTransformer(...args);
    const { transform, transformAsync } = transformer;
    transformer.transform = (...call) => finish(call[0], call[1], transform.apply(transformer, call));
    transformer.transformAsync = async (...call) =>
      finish(call[0], call[1], await transformAsync.apply(transformer, call));
    return transformer;
  }

  return Object.defineProperty({ ...exported, createScriptTransformer }, "__esModule", { value: true });
}

const expectState = () => (currentRealm() as { [MATCHERS]?: { state?: ExpectState } })[MATCHERS]?.state;

/** `expect` keeps a test's name after the test has ended. jest-circus, which runs the tests, knows better. */
function isBetweenTests(): boolean {
  const realm = currentRealm();
  if (!circusKeys.get(realm))
    circusKeys.set(
      realm,
      Object.getOwnPropertySymbols(realm).find(({ description }) => description === CIRCUS_STATE),
    );
  const key = circusKeys.get(realm);
  return !!key && (Reflect.get(realm, key) as { currentlyRunningTest?: unknown })?.currentlyRunningTest === null;
}

export function followJest({ settings, tracer }: RunnerContext): TestRunner {
  let wrapped: JestTransform | undefined;
  let hasTeardownHook = false;

  /** A file's mocks and globals are gone after its teardown, so what its tests left has to be looked at before. */
  function finishBeforeTeardown({ default: Runtime }: JestRuntime): void {
    const teardown = Runtime?.prototype?.teardown;
    if (!teardown || hasTeardownHook) return;
    hasTeardownHook = true;
    Runtime.prototype!.teardown = function () {
      tracer.finish();
      return teardown.call(this);
    };
  }

  function start(exported: JestTransform): JestTransform {
    // Jest's `process.env` is a Proxy that only ignores the case of its keys, so it is safe to look at.
    shared.isProxy = (value) => types.isProxy(value) && value !== currentRealm().process.env;
    const enterNewRealm = followRealms((realm) => !!realm.process, tracer.enterRealm);
    return wrapTransform(exported, settings, createLoader({ ...settings, isInLauncher: false }), () => {
      enterNewRealm();
      if (currentRealm() === globalThis) return;
      confirmHook(settings, HOOKS.jestTransform);
      needHook(settings, HOOKS.jestNames);
      if (expectState()) confirmHook(settings, HOOKS.jestNames);
    });
  }

  return {
    onRequire(request, _, exported) {
      if (request === "jest-runtime") finishBeforeTeardown(exported as JestRuntime);
      const isTransform = request === "@jest/transform" && "createScriptTransformer" in (exported as object);
      return isTransform ? (wrapped ??= start(exported as JestTransform)) : undefined;
    },
    testName() {
      // Vitest's `expect` keeps its state under the same symbol.
      const state = wrapped && expectState();
      return state && (state.currentConcurrentTestName?.() ?? (isBetweenTests() ? undefined : state.currentTestName));
    },
  };
}
