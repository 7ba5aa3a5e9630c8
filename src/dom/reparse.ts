import { native } from "../core/elements.js";
import type { Container } from "./container.js";
import { parse } from "./parse.js";
import { type Reading, Scanner, VOID } from "./scan.js";
import { Shape, type Tag } from "./shape.js";

// Stands for what was skipped. It comes out as these three nodes, in its place, only if the markup
// before it has left no element, comment or formatting open.
const GAP = "<!----> <!---->";
const GAP_NODES = ["#comment", "#text", "#comment"];

/**
 * The shapes of all of `html`, though the browser parses only what differs from the last HTML. They
 * are those that a parse of the whole would give: where that is in doubt, the whole is parsed.
 */
export function reparse(html: string, target: Container, last?: Reading): Shape {
  const { root, skipped } = new Scanner(html, last);
  let rest = "";
  let copied = 0;
  for (const [start, end] of skipped) {
    rest += html.slice(copied, start) + GAP;
    copied = end;
  }
  const holder = parse(rest + html.slice(copied), target);
  let gaps = 0;
  let sloppy = 0;
  let keys = 0;
  let hasStrayForm = false;

  /** Gives a guessed shape its node or, if the browser made something else of it, a snapshot. */
  function settle(shape: Shape, node: Node, start: number, tag?: Tag, isHtml = false): Shape {
    const gapsBefore = gaps;
    const sloppyBefore = sloppy;
    const keysBefore = keys;
    // `<br>` needs no end tag in HTML, and `<path/>` none in SVG, but not the other way round.
    const isClosed = tag?.type !== "empty" || isHtml === VOID.test(tag.name);
    if (
      shape.isTidy &&
      isClosed &&
      tag?.type !== "raw" &&
      (shape.name || settleChildren(shape, node, start))
    ) {
      shape.remember(node, shape.source ?? (isHtml ? tag?.source : undefined));
      // Elsewhere than in HTML, the same tag may have other attributes.
      if (isHtml && tag) tag.source = shape.source;
      shape.isWhole = gaps === gapsBefore;
      shape.hasKeys = keys > keysBefore;
      shape.isTidy = sloppy === sloppyBefore;
      if (!shape.isTidy) distrustTexts(shape.children);
      return shape;
    }
    const snapshot = Shape.snapshot(node);
    snapshot.length = shape.length;
    snapshot.isTidy = shape.isTidy && tag?.type === "raw";
    gaps = gapsBefore;
    keys++;
    if (!snapshot.isTidy) sloppy++;
    // A form that is not closed in its place decides on other forms, far from it.
    hasStrayForm ||= /<\/?form/i.test(html.slice(start, start + shape.length));
    return snapshot;
  }

  function settleChildren({ children, startLength }: Shape, parent: Node, start: number): boolean {
    let node: Node | null = native(parent).firstChild;
    let isInGap = false;
    start += startLength;
    for (let i = 0; i < children.length; i++) {
      const child = children[i] as Shape;
      if (!child.isShared) {
        const { tag } = child;
        child.tag = undefined;
        if (!node) return false;
        const { nodeName, nextSibling }: Node = native(node);
        const isHtml = nodeName === tag?.nodeName;
        if (!isHtml && nodeName.toLowerCase() !== (tag?.name ?? child.name)) return false;
        children[i] = settle(child, node, start, tag, isHtml);
        if (tag?.isKeyed) keys++;
        node = nextSibling;
      } else if (!isInGap) {
        for (const name of GAP_NODES) {
          if (node?.nodeName !== name) return false;
          node = node.nextSibling;
        }
        gaps++;
        keys++;
      }
      isInGap = child.isShared;
      start += child.length;
    }
    return !node;
  }

  const shape = settle(root, holder, 0);
  if (skipped.length > 0 && (gaps < skipped.length || hasStrayForm)) return reparse(html, target);
  return hasStrayForm ? Shape.snapshot(holder) : shape;
}

/** Text that the parser moves out of a sloppy element joins the text beside it. */
function distrustTexts(siblings: Shape[]): void {
  const isSloppy = (shape: Shape | undefined): boolean => !!shape && !shape.name && !shape.isTidy;
  siblings.forEach((shape, i) => {
    if (shape.name && (isSloppy(siblings[i - 1]) || isSloppy(siblings[i + 1])))
      shape.isTidy = false;
  });
}
