// A program may replace the methods of `Map` or `Set` while it is tracked, and must not see our calls of them. So these
// classes have their own copies. Their constructors are written out, because V8's default one spreads its arguments,
// which would run an array iterator that the program has replaced.
/* eslint-disable @typescript-eslint/no-useless-constructor */

export class SafeMap<Key, Value> extends Map<Key, Value> {
  constructor() {
    super();
  }
}
Object.defineProperties(SafeMap.prototype, Object.getOwnPropertyDescriptors(Map.prototype as object));

export class SafeSet<Value> extends Set<Value> {
  constructor() {
    super();
  }
}
Object.defineProperties(SafeSet.prototype, Object.getOwnPropertyDescriptors(Set.prototype as object));
