// A test runner may run each test file in a `vm` context: a realm with a global object of its own. The runtime is
// loaded again in there, and would start with no subscriptions. So each new context is given our runtime's shared
// state.
import { syncBuiltinESMExports } from "node:module";
import vm from "node:vm";
import { SHARED_KEY } from "../../runtime/state/shared.ts";

export type Realm = typeof globalThis;

let current: Realm = globalThis;

/** The global object of the test file that is running, or else this thread's own. */
export const currentRealm = (): Realm => current;

/**
 * Returns the function to call before a file of the project runs. That passes the newest context to `onEnter`, once, if
 * `isOfRunner` accepts it: a test may make contexts of its own too.
 */
export function followRealms(isOfRunner: (realm: Realm) => boolean, onEnter: (realm: Realm) => void): () => void {
  const { createContext, runInContext } = vm;
  let newest: Realm | undefined;
  vm.createContext = (...args) => {
    const context = createContext(...args);
    newest = runInContext("globalThis", context) as Realm;
    Reflect.defineProperty(newest, SHARED_KEY, { value: Reflect.get(globalThis, SHARED_KEY) });
    return context;
  };
  syncBuiltinESMExports();
  return () => {
    if (!newest || newest === current || !isOfRunner(newest)) return;
    current = newest;
    onEnter(current);
  };
}
