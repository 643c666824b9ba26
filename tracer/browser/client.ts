// The first module of a traced page. It is the runtime that the page's compiled code imports, and it starts the tracer.
import * as runtime from "../../runtime/internal.ts";
import { shared } from "../../runtime/state/shared.ts";
import { proxyTargets } from "../core/object-kinds.ts";
import { TRACER_GLOBAL, type Query } from "../core/query.ts";
import { isInDependency } from "../core/text.ts";
import type { Environment } from "../core/reporter.ts";
import { startTracer } from "../core/tracer.ts";
import type { StackFrame } from "../core/types.ts";
import { Sender, type Hot } from "./sender.ts";

export * from "../../runtime/internal.ts";

/** `hosts/vite-plugins.ts` declares this constant in front of the module when it serves it. */
declare const ONWRITE_PAGE: { query: Query; condition: Environment["condition"]; needsEntries: boolean; hot: Hot };

/** Looking at a Proxy would run its traps, and a browser has no test for one. So we record each Proxy that is made. */
function recordProxies(): void {
  const { revocable } = Proxy;
  Proxy.revocable = (target, handler) => {
    const made = revocable(target, handler);
    proxyTargets.set(made.proxy, target);
    return made;
  };
  globalThis.Proxy = new Proxy(Proxy, {
    construct(native, [target, handler]: [object, object]) {
      const proxy = new native(target, handler);
      proxyTargets.set(proxy, target);
      return proxy;
    },
  });
  shared.isProxy = (value) => proxyTargets.has(value as object);
}

/** The frames in the page's own scripts, from the text of a stack in Chromium's form or Firefox's and Safari's. */
function frames(): StackFrame[] {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 60;
  const { stack = "" } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return [...stack.matchAll(/^(?:\s*at (?:(.*?) \()?|(.*?)@)https?:\/\/[^/]+(\/.*?):(\d+):(\d+)\)?$/gm)].map(
    ([, inChromium, inOthers, file, line, column]) => ({
      name: inChromium ?? inOthers ?? "",
      file: file!,
      line: +line!,
      column: +column!,
    }),
  );
}

function pausedByOnwrite(): void {
  // The write is further down the call stack.
  // eslint-disable-next-line no-debugger
  debugger;
}

function start({ query, condition, needsEntries, hot }: typeof ONWRITE_PAGE): void {
  const sender = new Sender(hot);
  const now = performance.now.bind(performance);
  recordProxies();
  Object.defineProperty(globalThis, `${TRACER_GLOBAL}Runtime`, { value: runtime });
  const tracer = startTracer(query, {
    realm: () => globalThis,
    condition,
    testName: () => undefined,
    note: (note) => sender.note(note),
    frames,
    report(countKey, describe, framesOfWrite) {
      if (countKey.outcome !== "shown" || !needsEntries) return sender.count(countKey);
      if (sender.isExhausted) return sender.count({ ...countKey, outcome: "unsent" });
      const needsFrames = query.hasStack || isInDependency(countKey.site);
      sender.entry(countKey, describe(performance.timeOrigin + now()), needsFrames ? framesOfWrite() : undefined);
      if (!query.hasBreak) return;
      sender.flush();
      pausedByOnwrite();
    },
  });
  addEventListener("pagehide", () => {
    tracer.finish();
    sender.flush();
  });
}

if (!(TRACER_GLOBAL in globalThis)) start(ONWRITE_PAGE);
