// Starts the tracer in a thread or a page. `run` and `why` follow names (watcher.ts), and `audit` follows what is
// shared (audit/). The runtime reports only writes to properties. For the rest, the visitors in `transform/` add
// calls to the `api` below, which compiled code finds in a global.
import { record } from "../../runtime/delivery/publish.ts";
import { shared } from "../../runtime/state/shared.ts";
import type { Change } from "../../runtime/state/types.ts";
import { descriptorOf, is } from "../../runtime/state/values.ts";
import { createAliasCalls } from "./aliases.ts";
import { startAuditor } from "./audit/auditor.ts";
import { nameGlobals } from "./object-names.ts";
import { TRACER_GLOBAL, type Query } from "./query.ts";
import { Reporter, type Environment } from "./reporter.ts";
import { startWatcher } from "./watcher.ts";

export function startTracer(query: Query, environment: Environment) {
  const reporter = new Reporter(environment);
  const mode = query.command === "audit" ? startAuditor(reporter) : startWatcher(query, reporter);
  const onGlobal: (change: Change) => void = reporter.safely(mode.onGlobal);
  shared.hasSource = true;

  const api = Object.freeze({
    ...mode.api,
    bindCall: createAliasCalls(environment.realm),
    /** Before an assignment to a name that no scope declares. Returns the function to pass its result through. */
    assignGlobal(name: string, site: string) {
      const realm = environment.realm();
      const before = descriptorOf(realm, name);
      return <Result>(result: Result): Result => {
        const after = descriptorOf(realm, name);
        if (!before !== !after || !is(before?.value, after?.value))
          onGlobal(record(before ? "update" : "add", realm, name, after?.value, before?.value, site));
        return result;
      };
    },
  });

  /** Prepares a global object for compiled code. */
  function enterRealm(realm: typeof globalThis): void {
    nameGlobals(realm);
    Reflect.defineProperty(realm, TRACER_GLOBAL, { value: api });
    reporter.safely(mode.enterRealm)(realm);
  }

  enterRealm(globalThis);
  return {
    enterRealm,
    /** To be called when the program or a test file has ended. It reports what shows only then. */
    finish: reporter.safely(mode.finish),
  };
}

export type Tracer = ReturnType<typeof startTracer>;
