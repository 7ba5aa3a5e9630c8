import { native } from "../core/elements.js";
import { stayers } from "./order.js";
import { childrenOf, type Shape } from "./shape.js";

const FOCUS_WEIGHT = 1e14;

type Parent = Element & { moveBefore?: (node: Node, before: Node | null) => void };

/**
 * The indexes of the children that must move for all to stand in their new order. It goes by where
 * they are in the page, which a script may have sorted already.
 */
export function misplaced(
  parent: Node,
  olds: Shape[],
  sources: number[],
  weights: number[],
  focused: Node | undefined,
): number[] {
  let last = -1;
  for (const old of sources) last = old < 0 ? last : old > last ? old : Infinity;
  if (last < Infinity) return [];

  const places = new Map(childrenOf(parent).map((node, index) => [node, index]));
  const positions = sources.map((old) => places.get(olds[old]?.node as Node) ?? -1);
  let holder: Node | null | undefined = focused;
  while (holder && !places.has(holder)) holder = native(holder).parentNode;
  const focusIndex = positions.indexOf(places.get(holder as Node) as number);
  const staying = stayers(
    positions,
    focusIndex < 0 ? weights : weights.with(focusIndex, FOCUS_WEIGHT),
  );
  return [...positions.keys()].filter((index) => positions[index] !== -1 && !staying.has(index));
}

/** Puts the children with these indexes each after the one before it. */
export function place(container: Node, children: Shape[], indexes: number[]): void {
  const parent = native(container as Parent);
  indexes.sort((a, b) => a - b);
  const nodeAt = (turn: number): Node => (children[indexes[turn] as number] as Shape).node;
  for (let turn = 0; turn < indexes.length; turn++) {
    const index = indexes[turn] as number;
    const node = nodeAt(turn);
    // A script may have turned the nesting upside down.
    if (native(node).contains(container)) continue;
    let previous: Node | null = null;
    for (let i = index - 1; i >= 0 && !previous; i--)
      previous = childHolding(container, (children[i] as Shape).node);
    const next = previous ? native(previous).nextSibling : parent.firstChild;
    if (next === node || previous === node) continue;

    const home = native(node).ownerDocument as Document;
    if (home !== parent.ownerDocument) {
      // New neighbours go in together, which is one change for an observer, and not a thousand.
      const fragment = home.createDocumentFragment();
      fragment.append(node);
      while (
        indexes[turn + 1] === (indexes[turn] as number) + 1 &&
        native(nodeAt(turn + 1)).ownerDocument === home
      ) {
        turn++;
        fragment.appendChild(nodeAt(turn));
      }
      parent.insertBefore(fragment, next);
    } else if (parent.moveBefore && parent.isConnected && native(node).isConnected) {
      parent.moveBefore(node, next);
    } else {
      parent.insertBefore(node, next);
    }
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

/** The node itself or, if a script has wrapped it, the wrapper. */
function childHolding(parent: Node, node: Node | null): Node | null {
  while (node && native(node).parentNode !== parent) node = native(node).parentNode;
  return node;
}

/** The returned function gives back what a move takes from these nodes: scroll, focus and caret. */
export function holdViewport(moving: Node[], focused: HTMLElement | undefined): () => void {
  const scrolled: [Element, ScrollToOptions][] = [];
  for (const node of moving as Parent[]) {
    if (native(node).nodeType !== 1) continue;
    for (const element of [node, ...native(node).querySelectorAll("*")].map(native)) {
      const { scrollLeft: left, scrollTop: top } = element;
      if (left || top) scrolled.push([element, { left, top, behavior: "instant" }]);
    }
  }
  const isMoving = focused && moving.some((node) => native(node).contains(focused));
  const element = isMoving ? native(focused) : undefined;
  const selection = element?.isContentEditable ? element.ownerDocument.getSelection() : null;
  const { anchorNode, anchorOffset = 0, focusNode, focusOffset = 0 } = selection ?? {};
  const lengthOf = (node: Node): number => node.nodeValue?.length ?? node.childNodes.length;

  return (): void => {
    for (const [scroller, position] of scrolled) scroller.scrollTo(position);
    element?.focus({ preventScroll: true });
    if (!anchorNode || !focusNode) return;
    selection?.setBaseAndExtent(
      anchorNode,
      Math.min(anchorOffset, lengthOf(anchorNode)),
      focusNode,
      Math.min(focusOffset, lengthOf(focusNode)),
    );
  };
}
