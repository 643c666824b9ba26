// The parsed tree, as nested <details>. A node's children are made when it is first opened.
import type { TreeNode } from "./compile.ts";
import { element, markOnly } from "./dom.ts";

function pathTo(node: TreeNode, wanted: TreeNode): TreeNode[] {
  if (node === wanted) return [node];
  const inside = node.children.filter(({ start, end }) => start <= wanted.start && wanted.end <= end);
  const below = inside.map((child) => pathTo(child, wanted)).find(({ length }) => length);
  return below ? [node, ...below] : [];
}

/** Returns the function that opens the way to a node, and marks it. */
export function showTree(pane: HTMLElement, root: TreeNode): (node: TreeNode | undefined) => void {
  const shown = new Map<TreeNode, { row: HTMLElement; open(): void }>();

  function render(node: TreeNode): HTMLElement {
    const { field, type, detail, children } = node;
    const label = [element("i", "", field && `${field}: `), type, element("b", "", detail && ` ${detail}`)];
    const row = element(children.length ? "summary" : "div", children.length ? "" : "leaf", ...label);
    const details = element("details", "", row);
    function open(): void {
      if (details.children.length === 1) details.append(...children.map(render));
      details.open = true;
    }
    details.addEventListener("toggle", () => details.open && open());
    shown.set(node, { row, open });
    return children.length ? details : row;
  }

  pane.replaceChildren(render(root));
  shown.get(root)!.open();
  return (node) => {
    for (const step of node ? pathTo(root, node) : []) shown.get(step)!.open();
    const row = node && shown.get(node)!.row;
    markOnly(pane, row);
    if (row) pane.scrollLeft = Math.min(row.offsetLeft, row.offsetLeft + row.offsetWidth - pane.clientWidth);
  };
}
