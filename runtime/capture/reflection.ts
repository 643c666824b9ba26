// Reports `Object.assign`, `Reflect.set` and the other functions that write to their argument.
import { isFollowed } from "../delivery/publish.ts";
import { batch } from "../delivery/queue.ts";
import { globalRegistry, registries, shared } from "../state/shared.ts";
import { apply, isObject, isProxy, peek, toIndex, type Method, type Site } from "../state/values.ts";
import { rememberReports } from "./accessors.ts";
import { beginWrite, type Access } from "./properties.ts";

/**
 * In `o[key] = v`, an object `key` has its `toString` called. The write and its record both need the result, but the
 * call must happen only once. A computed key in an object literal converts it just as the write would.
 */
export function convertKey(target: unknown, key: unknown): unknown {
  // A write to `null` or `undefined` throws before it converts its key.
  return isObject(key) && target != null ? Reflect.ownKeys({ [key as never]: 0 })[0] : key;
}

export const mayBeHeard = (target: unknown): target is object =>
  isObject(target) && !!(registries.get(target)?.members.size || globalRegistry.members.size || isFollowed(target));

/** Shortening an array can throw half way, so what a write did is reported even if it throws. */
export function writeAndReport(
  target: object,
  key: unknown,
  site: Site,
  access: Access,
  value: unknown,
  write: () => unknown,
) {
  const finish = beginWrite(target, key, site, access, value);
  let result: unknown = false;
  try {
    return (result = write());
  } finally {
    // `false` means that the write threw or was refused. A failed assignment changed nothing, unless it was to
    // `length`. For `delete` and definitions, `finish` finds out by itself.
    if (result !== false || access === "own" || key === "length") finish?.(access === "own" ? result : value);
  }
}

export const definesValue = (descriptor: object): boolean =>
  "value" in descriptor || "get" in descriptor || "set" in descriptor;

/** As much of a descriptor as can be read without running its code. It is empty if it only sets attributes. */
export function plainDescriptor(given: unknown): PropertyDescriptor {
  if (!isObject(given) || isProxy(given)) return { value: undefined };
  return definesValue(given) ? { value: peek(given, "value") } : {};
}

/** Calls a writing function of `Object` or `Reflect`, and reports each key that changed. */
export function mutateReflectively(name: string, method: Method, namespace: unknown, args: unknown[], site: Site) {
  const first = args[0];
  // `Reflect.set` stores on its receiver.
  const target = name === "set" && args.length > 3 ? args[3] : first;
  if (!isObject(first) || !mayBeHeard(target)) return apply(method, namespace, args);

  if (name === "assign" || name === "defineProperties") {
    // To see each write in the native order, we pass the native function a Proxy, which writes to the real target.
    // A Proxy may only confirm a definition that its own target has, so that target gets each definition too.
    const define = (key: PropertyKey, descriptor: PropertyDescriptor) =>
      writeAndReport(target, key, site, "own", descriptor, () => Object.defineProperty(target, key, descriptor));
    args[0] = new Proxy(
      {},
      {
        set(_, key, value) {
          writeAndReport(target, key, site, "set", value, () => {
            (target as Record<PropertyKey, unknown>)[key] = value;
          });
          return true;
        },
        defineProperty: (proxyTarget, key, descriptor) =>
          !!define(key, descriptor) && Reflect.defineProperty(proxyTarget, key, descriptor),
      },
    );
    shared.guards?.checkCall(name, target, args, site);
    batch(() => apply(method, namespace, args));
    return target;
  }
  args[1] = convertKey(first, args[1]);
  if (name !== "set") {
    const descriptor = name === "defineProperty" ? plainDescriptor(args[2]) : undefined;
    return writeAndReport(target, args[1], site, "own", descriptor, () => apply(method, namespace, args));
  }
  // `Reflect.set` with a receiver is how a trap passes a write on. The write that ran the trap must not report it
  // again.
  if (args.length > 3) rememberReports(target, toIndex(args[1]));
  return writeAndReport(target, args[1], site, "set", args[2], () => apply(method, namespace, args));
}
