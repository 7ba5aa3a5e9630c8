import { native } from "../../core/elements.js";
import { stayers } from "../match/order.js";
import type { Shown } from "../match/shown.js";
import { childHolding, childrenOf } from "../nodes.js";

const FOCUS_WEIGHT = 1e14;

type Parent = Element & { moveBefore?: (node: Node, before: Node | null) => void };

/**
 * The indexes of the children that must move for all to stand in their new order. It goes by where
 * they are in the page, which a script may have sorted already.
 */
export function misplaced(
  parent: Node,
  olds: Shown[],
  sources: number[],
  weights: number[],
  focused: Node | undefined,
): number[] {
  let last = -1;
  for (const old of sources) last = old < 0 ? last : old > last ? old : Infinity;
  if (last < Infinity) return [];

  const places = new Map(childrenOf(parent).map((node, index) => [node, index]));
  const positions = sources.map((old) => places.get(olds[old]?.node as Node) ?? -1);
  const focusIndex = positions.indexOf(places.get(childHolding(parent, focused) as Node) as number);
  const staying = stayers(
    positions,
    focusIndex < 0 ? weights : weights.with(focusIndex, FOCUS_WEIGHT),
  );
  return [...positions.keys()].filter((index) => positions[index] !== -1 && !staying.has(index));
}

/** Puts each of the children that are due after the one before it. */
export function place(container: Node, children: Node[], due: Set<number>): void {
  const parent = native(container as Parent);
  // New neighbours go in together, which is one change for an observer, and not a thousand.
  let batch: DocumentFragment | undefined;
  /** The last child that is where it belongs, and the index up to which that is known. */
  let previous: Node | undefined;
  let known = 0;
  const nextPlace = (): Node | null =>
    previous ? native(previous).nextSibling : parent.firstChild;
  const isNew = (index: number): boolean =>
    due.has(index) && native(children[index] as Node).ownerDocument !== parent.ownerDocument;

  for (const index of [...due].sort((a, b) => a - b)) {
    const node = children[index] as Node;
    const placed = children.slice(known, index).findLast((child) => childHolding(container, child));
    previous = childHolding(container, placed) ?? previous;
    known = index;
    if (isNew(index)) {
      batch ??= (native(node).ownerDocument as Document).createDocumentFragment();
      batch.appendChild(node);
      if (isNew(index + 1)) continue;
      parent.insertBefore(batch, nextPlace());
      batch = undefined;
      continue;
    }
    const next = nextPlace();
    // A script may have turned the nesting upside down.
    if (next === node || previous === node || native(node).contains(container)) continue;
    if (parent.moveBefore && parent.isConnected && native(node).isConnected)
      parent.moveBefore(node, next);
    else parent.insertBefore(node, next);
  }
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
