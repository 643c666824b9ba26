export { listenerCount, off, on } from "./subscriptions/on-off.ts";
export { changes } from "./streams/changes.ts";
export { collect } from "./streams/collect.ts";
export { batch } from "./delivery/queue.ts";
export { emit } from "./capture/emit.ts";
export { guard } from "./subscriptions/guard.ts";
export { observe } from "./subscriptions/observe.ts";
export { patches } from "./streams/patches.ts";
export { applyPatches, type PatchOperation } from "./history/apply-patches.ts";
export { createHistory, type History } from "./history/create-history.ts";
export { transaction } from "./history/transaction.ts";
export { when } from "./streams/when.ts";
export type { Operation } from "./streams/json-edits.ts";
export type {
  AnyChange,
  Change,
  DeepChange,
  Flushable,
  KeyChange,
  KeyOf,
  ValueOf,
  Listener,
  Options,
  Unsubscribe,
} from "./state/types.ts";
