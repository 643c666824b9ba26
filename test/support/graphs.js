// onwrite-ignore-file
// Describes an object graph exactly, so that two moments of it can be compared.

const ids = new WeakMap();
let count = 0;

/** Lists each reachable object with its identity, prototype, descriptors and entries, in order. */
export function describeGraph(root) {
  const found = new Set([root]);
  const name = (value) => {
    if (typeof value !== "object" && typeof value !== "function")
      return `${typeof value} ${Object.is(value, -0) ? "-0" : String(value)}`;
    if (value === null) return "null";
    if (!ids.has(value)) ids.set(value, count++);
    if (typeof value === "object") found.add(value);
    return `@${ids.get(value)}`;
  };
  const lines = [];
  for (const object of found) {
    const properties = Reflect.ownKeys(object).map((key) => {
      const descriptor = Object.getOwnPropertyDescriptor(object, key);
      return `${String(key)}: ${Object.values(descriptor).map(name).join("/")}`;
    });
    const hidden =
      object instanceof Map || object instanceof Set
        ? [...object.entries()].flat()
        : object instanceof Date
          ? [object.getTime()]
          : (object.privateValues?.() ?? []);
    lines.push(
      `${name(object)} ${object.constructor.name} {${properties.join(", ")}} [${hidden.map(name).join(", ")}]`,
    );
  }
  return lines;
}
