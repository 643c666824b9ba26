// Babel's traversal builds a scope for every function, which takes longer than parsing the file. Finding the writes needs
// no scope, so it has a lighter walk.
import type * as t from "@babel/types";

/** A node and the way up from it. One of Babel's paths is a place too. */
export interface Place<Node extends t.Node = t.Node> {
  node: Node;
  parent: t.Node;
  parentPath: Place | null;
  key: string | number | null;
  listKey: string | null;
}

/** Calls `exit` for each place in a file, after the places below it. */
export function walk({ VISITOR_KEYS }: typeof t, file: t.File, exit: (place: Place) => void): void {
  function visit(place: Place): void {
    const parent = place.node;
    for (const field of VISITOR_KEYS[parent.type] ?? []) {
      const child = parent[field as keyof t.Node] as t.Node | (t.Node | null)[] | null | undefined;
      if (Array.isArray(child))
        child.forEach((node, key) => node && visit({ node, parent, parentPath: place, key, listKey: field }));
      else if (child) visit({ node: child, parent, parentPath: place, key: field, listKey: null });
    }
    exit(place);
  }
  visit({ node: file.program, parent: file, parentPath: null, key: "program", listKey: null });
}

/** The closest place that passes the test, from `place` itself upwards. */
export function closest(place: Place | null, test: (place: Place) => boolean): Place | undefined {
  while (place && !test(place)) place = place.parentPath;
  return place ?? undefined;
}
