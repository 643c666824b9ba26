/** A map with its own copies of the methods, since a program may replace those of `Map` while it is tracked. */
export class SafeMap<Key, Value> extends Map<Key, Value> {
  // V8's default constructor spreads its arguments, which would run an array iterator that the program has replaced.
  // eslint-disable-next-line @typescript-eslint/no-useless-constructor
  constructor() {
    super();
  }
}
Object.defineProperties(SafeMap.prototype, Object.getOwnPropertyDescriptors(Map.prototype as object));
