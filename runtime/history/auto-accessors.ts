// `accessor z = 1` keeps its value in a private field that no source names, so the write to that field is never seen.
// An undo has to go through the getter and the setter. It must not run any others: they could do anything.
import type { MaybeDescriptor } from "../state/values.ts";

/**
 * What compilers make of either half, without spaces and semicolons. The body is `return this.#z` or `this.#z = v`, or
 * for an older target a call such as `__privateGet(this, _z)`.
 */
const GENERATED = /^[^{]*\{(return)?(this\.#[\w$\x80-\uffff]+(=[\w$]+)?|[\w$.]+\(([\w$]+,)?this(,[\w$]+)*(,"f")?\))\}$/;

const verdicts = /* @__PURE__ */ new WeakMap<object, boolean>();

const isGenerated = (half: unknown) =>
  !!half && GENERATED.test(Function.prototype.toString.call(half).replace(/[\s;]/g, ""));

export function isAutoAccessor(descriptor: MaybeDescriptor): boolean {
  const set = descriptor?.set;
  if (!set) return false;
  if (!verdicts.has(set)) verdicts.set(set, isGenerated(set) && isGenerated(descriptor.get));
  return verdicts.get(set)!;
}
