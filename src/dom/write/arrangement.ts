import { native } from "../../core/elements.js";
import { childHolding, childrenOf } from "../nodes.js";

/** Of the nodes that should stand in this order, puts those that are due after the one before. */
export function place(container: Node, order: Node[], due: Set<Node | undefined>): void {
  const parent = native(container as Element);
  const isNew = (node: Node | undefined): boolean =>
    due.has(node) && native(node as Node).ownerDocument !== parent.ownerDocument;
  // New neighbours go in together, which is one change for an observer, and not a thousand.
  let batch: DocumentFragment | undefined;
  let previous: Node | undefined;

  order.forEach((node, index) => {
    const next = (): Node | null => (previous ? native(previous).nextSibling : parent.firstChild);
    if (isNew(node)) {
      batch ??= (native(node).ownerDocument as Document).createDocumentFragment();
      batch.appendChild(node);
      if (isNew(order[index + 1])) return;
      parent.insertBefore(batch, next());
      batch = undefined;
      // A script may have turned the nesting upside down.
    } else if (
      due.has(node) &&
      ![previous, next()].includes(node) &&
      !native(node).contains(container)
    ) {
      const isAlive = "moveBefore" in parent && parent.isConnected && native(node).isConnected;
      parent[isAlive ? "moveBefore" : "insertBefore"]?.(node, next());
    }
    previous = childHolding(container, node) ?? previous;
  });
}

export function removeAll(nodes: Set<Node>): void {
  let last: Node | null = null;
  for (const node of nodes) {
    const parent = native(node).parentNode;
    // All children at once is much faster than one by one.
    const isAll =
      parent !== last &&
      nodes.size > 8 &&
      parent &&
      childrenOf(parent).every((child) => nodes.has(child));
    if (isAll) native(parent).replaceChildren();
    else if (parent) native(parent).removeChild(node);
    last = parent ?? last;
  }
}
