// The two calls around the body of a component.
//
// React is imported as a namespace, because its build for Server Components has none of these hooks.
import * as React from "react";
import { endTracking, RUNNING, startTracking, WATCHING, type Owner, type RunNotes } from "../reactive/graph.ts";
import { batch } from "../runtime/delivery/queue.ts";
import { finalizationRegistry } from "../runtime/state/host.ts";
import { shared } from "../runtime/state/shared.ts";
import { isObject, isPlain } from "../runtime/state/values.ts";
import { asWriter, joinPass } from "./commit.ts";
import { engine, existingEngine } from "./engine.ts";
import { Instance, Render } from "./render.ts";

/** A render, and the computed values that it has read. React holds this, and so keeps those alive. */
interface OpenRender extends Owner {
  render: Render;
  /** What `endTracking` goes back to. */
  outer: [reader: unknown, owner: Owner | undefined, notes: RunNotes | undefined] | undefined;
}

/** The render that is running, if any. */
export const openRender = () => existingEngine()?.current.render as Render | undefined;

/** React does not tell us of a first render that it abandons, nor always of a suspended tree that it removes. */
const abandoned = /* @__PURE__ */ finalizationRegistry<Instance>(({ committed, pending }) => {
  committed?.release();
  pending?.release();
});

/**
 * A component may be called as a plain function, where a hook of ours would break the order of the caller's. React passes
 * two arguments: the props, and `undefined`, or in React 18 an empty context.
 */
const isCalledByReact = (count: number, second: unknown) =>
  count === 2 && (second === undefined || (isObject(second) && isPlain(second) && !Object.keys(second).length));

function useInstance(): Instance | undefined {
  try {
    const ref = React.useRef<Instance | undefined>(undefined);
    if (!ref.current) abandoned?.register(ref, (ref.current = new Instance()));
    const instance = ref.current!;
    React.useSyncExternalStore(instance.subscribe, instance.getSnapshot, instance.getServerSnapshot);
    return instance.isOnServer ? undefined : instance;
  } catch {
    // React is not rendering at all, or the renderer lacks a hook, as that of @react-pdf/renderer does.
    return undefined;
  }
}

/**
 * `count` and `second` describe the component's arguments. `mayUseHooks` says that it is known to run as a component.
 * Gives nothing if the reads belong to a render that is already open, or to none.
 */
export function startRender(props: unknown, count: number, second: unknown, mayUseHooks?: boolean) {
  const isByReact = isCalledByReact(count, second);
  if (!(isByReact || mayUseHooks) || !React.useSyncExternalStore || openRender()) return undefined;
  const instance = useInstance();
  if (!instance) return undefined;
  const { current } = engine();
  const render = new Render(instance);
  const open: OpenRender = { render, outer: undefined, keptAlive: [], keptAliveCount: 0, children: undefined };
  // We need to know when React commits this render, and when it replaces it. `useInsertionEffect` tells just that: the
  // other effect hooks are also cleaned up by StrictMode and by a hidden `<Activity>`.
  React.useInsertionEffect(() => {
    open.render.commit();
    return () => open.render.release();
  });
  joinPass(instance.isWoken ? instance.cascade : undefined);
  instance.isWoken = false;

  open.outer = [shared.reader, current.owner, current.notes];
  startTracking(current, render, open);
  render.flags = RUNNING;
  render.seenAt = current.write;
  current.render = render;
  current.props = isByReact ? props : undefined;
  // Listeners must not run in the middle of it, if it writes.
  shared.held++;
  return open;
}

export function endRender(open: OpenRender | undefined): void {
  if (!open) return;
  const { current, afterOwnWrites, causesOf } = engine();
  const { render } = open;
  const instance = render.instance!;
  endTracking(current, render, ...open.outer!);
  shared.held--;
  current.render = current.props = open.outer = undefined;
  // Unlike an effect, a render does not run again for its own writes. `afterOwnWrites` only clears their marks.
  if (render.seenAt !== current.write) {
    afterOwnWrites(render);
    render.ownWrites = undefined;
    render.writes = causesOf(render, render.seenAt);
  }
  render.seenAt = current.write;
  render.flags = WATCHING;
  // The last uncommitted render is released only now. Releasing it at the start would drop the memos that both use.
  instance.pending?.release();
  instance.pending = render;

  if (!shared.first || shared.held) return;
  // The empty batch delivers what the render wrote. It must not count as a new flush: two memos that write to one
  // counter would then outdate each other at each render (see `isEcho`).
  const { flush } = current;
  asWriter(instance, () => batch(() => {}));
  current.flush = flush;
}
