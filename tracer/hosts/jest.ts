// Jest loads files itself, into a realm of its own. We take each file as its transformer leaves it, whichever that is,
// and share our globals with that realm.
import { randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import vm from "node:vm";
import { mapNamedIn, plainMap } from "../../files/source-maps.ts";
import { ownWork } from "../../integrations/node/own-work.ts";
import { instrument, type Loader } from "../../integrations/node/source.ts";
import { INTERNAL } from "../../plugin/analysis/module-format.ts";
import { isTypeScript } from "../../plugin/origin/parse.ts";
import { HUB } from "../../runtime/state/hub.ts";
import type { Session } from "../protocol/session.ts";
import { noteRunnerMap } from "../node/stack.ts";

interface Transformed {
  code: string;
  originalCode: string;
  sourceMapPath: string | null;
}

interface Options {
  isInternalModule?: boolean;
  supportsStaticESM?: boolean;
}

interface Transformer {
  transform(filename: string, options: Options, source?: string): Transformed;
  transformAsync(filename: string, options: Options, source?: string): Promise<Transformed>;
  transformSource(filename: string, source: string, options: Options & { instrument: boolean }): Transformed;
}

interface JestTransform {
  createScriptTransformer(...args: unknown[]): Promise<Transformer>;
}

const MATCHERS = Symbol.for("$$jest-matchers-object");

type Sandbox = typeof globalThis & { [MATCHERS]?: { state?: { currentTestName?: string } } };

let sandbox: Sandbox | undefined;

/** The global object of the test file that is running. */
export const jestRealm = (): Sandbox | undefined => sandbox;

export const jestTestName = (): string | undefined => sandbox?.[MATCHERS]?.state?.currentTestName;

/** Returns the function to call before a file of the project runs. */
function followSandboxes(enterRealm: (realm: Sandbox) => void): () => void {
  const { createContext } = vm;
  let newest: Sandbox | undefined;
  vm.createContext = (...args) => {
    const context = createContext(...args);
    newest = vm.runInContext("globalThis", context) as Sandbox;
    Reflect.defineProperty(newest, HUB, { value: Reflect.get(globalThis, HUB) });
    return context;
  };
  return () => {
    // A context that a test makes for itself has no `process`.
    if (!newest?.process || newest === sandbox) return;
    sandbox = newest;
    enterRealm(sandbox);
  };
}

function addCalls(
  session: Session,
  loader: Loader,
  transformer: Transformer,
  filename: string,
  options: Options,
  result: Transformed,
): Transformed {
  const format = options.supportsStaticESM ? "module" : "commonjs";
  const { code, originalCode, sourceMapPath } = result;
  const readMap = (file: string | null) => (file ? plainMap(readFileSync(file, "utf8")) : undefined);

  // Once private names are compiled away, their writes are gone. Then the transformer gets our output instead.
  const privateNames = (text: string) => /\.#\w/.test(text);
  if (
    session.watch.join().includes("#") &&
    privateNames(originalCode) &&
    !privateNames(code.replace(/\/\/#.*/g, "")) &&
    !code.includes(INTERNAL)
  ) {
    const source = ownWork(() => instrument(loader, { filename, code: originalCode, format, isAsWritten: true }));
    const hasCoverage = /\bcov_\w+\(\)/.test(code);
    // ts-jest would check our output, and not what the user wrote.
    const again = transformer.transformSource(filename, isTypeScript(filename) ? `// @ts-nocheck\n${source}` : source, {
      ...options,
      instrument: hasCoverage,
    });
    noteRunnerMap(filename, () => readMap(again.sourceMapPath));
    return again;
  }

  const output = ownWork(() =>
    instrument(loader, { filename, code, format, isAsWritten: false, map: () => readMap(sourceMapPath) }),
  );
  const map = () => (output === code ? readMap(sourceMapPath) : mapNamedIn(output, filename));
  noteRunnerMap(filename, map);
  const ours = output !== code && map();
  if (!ours) return { ...result, code: output };
  // Jest finds a failing line, and the place of an inline snapshot, through this file.
  const mapFile = path.join(session.folder, `${randomUUID()}.map`);
  writeFileSync(mapFile, JSON.stringify({ ...ours, sources: [filename] }));
  return { ...result, code: output, sourceMapPath: mapFile };
}

/** Returns what to hand out in place of the package @jest/transform. */
export function traceJest(
  exported: JestTransform,
  session: Session,
  loader: Loader,
  enterRealm: (realm: Sandbox) => void,
): JestTransform {
  const enterSandbox = followSandboxes(enterRealm);
  const done = new WeakMap<Transformed, Transformed>();

  function finish(transformer: Transformer, filename: string, options: Options, result: Transformed): Transformed {
    if (options?.isInternalModule) return result;
    enterSandbox();
    if (!done.has(result)) done.set(result, addCalls(session, loader, transformer, filename, options, result));
    return done.get(result)!;
  }

  async function createScriptTransformer(...args: unknown[]): Promise<Transformer> {
    const transformer = await exported.createScriptTransformer(...args);
    const { transform, transformAsync } = transformer;
    transformer.transform = (...call) => finish(transformer, call[0], call[1], transform.apply(transformer, call));
    transformer.transformAsync = async (...call) =>
      finish(transformer, call[0], call[1], await transformAsync.apply(transformer, call));
    return transformer;
  }

  return Object.defineProperty({ ...exported, createScriptTransformer }, "__esModule", { value: true });
}
