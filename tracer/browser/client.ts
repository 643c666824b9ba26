// The first module of a traced page. It is the runtime that the page's compiled code imports, and it starts the tracer.
import * as runtime from "../../runtime/internal.ts";
import { hub } from "../../runtime/state/hub.ts";
import type { Frame } from "../core/types.ts";
import { TRACER, type Hunt } from "../core/query.ts";
import { proxyTargets } from "../core/object-kinds.ts";
import { isInDependency } from "../core/text.ts";
import { startTracer, type Host } from "../core/tracer.ts";
import { Sender, type Hot } from "./sender.ts";

export * from "../../runtime/internal.ts";

/** The dev server puts this in front of the module. */
declare const ONWRITE_PAGE: { hunt: Hunt; condition: Host["condition"]; needsEntries: boolean; hot: Hot };

/** A page cannot tell a Proxy, so we note each one that is made. */
function noteProxies(): void {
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
  hub.isProxy = (value) => proxyTargets.has(value as object);
}

/** The frames in the page's own scripts, from the text of a stack in Chromium's form or Firefox's and Safari's. */
function frames(): Frame[] {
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

function start({ hunt, condition, needsEntries, hot }: typeof ONWRITE_PAGE): void {
  const sender = new Sender(hot);
  const now = performance.now.bind(performance);
  noteProxies();
  Object.defineProperty(globalThis, `${TRACER}Runtime`, { value: runtime });
  const tracer = startTracer(hunt, {
    realm: () => globalThis,
    condition,
    testName: () => undefined,
    note: (note) => sender.note(note),
    add(tally, describe) {
      if (tally.outcome !== "shown" || !needsEntries) return sender.count(tally);
      if (sender.isExhausted) return sender.count({ ...tally, outcome: "unsent" });
      const needsFrames = hunt.hasStack || isInDependency(tally.site);
      sender.entry(tally, describe(performance.timeOrigin + now()), needsFrames ? frames() : undefined);
      if (!hunt.hasBreak) return;
      sender.flush();
      pausedByOnwrite();
    },
  });
  addEventListener("pagehide", () => {
    tracer.noteChangesInside();
    sender.flush();
  });
}

if (!(TRACER in globalThis)) start(ONWRITE_PAGE);
