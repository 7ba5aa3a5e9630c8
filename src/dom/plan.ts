import { native } from "../core/elements.js";
import { holdViewport, misplaced, place, removeAll } from "./arrangement.js";
import { updateAttributes } from "./attributes.js";
import { type Container, focusIn } from "./container.js";
import { Matching, SAME_WEIGHT } from "./matching.js";
import { Movers, type Stray } from "./movers.js";
import { childrenOf, haveSameChildren, isSame, Shape } from "./shape.js";
import { lastWrites, recentEdits } from "./writes.js";

interface Newcomer extends Stray {
  siblings: Shape[];
  index: number;
}

/**
 * The changes that take a target from one tree of shapes to another. All are worked out before any
 * is made, as custom elements and event listeners may change the page in between.
 *
 * The old shapes are those of the last view, or else those of the page itself, which then becomes
 * equal to the new view.
 */
export class Plan {
  /** The new shapes, each with the node that will show it. */
  readonly result: Shape;
  /** The elements that stay, and whose markup changes. */
  readonly changed: Node[] = [];
  /** The elements whose children are taken over as they are found, for want of a last view. */
  readonly adopted: Node[] = [];
  readonly #target: Container;
  readonly #focused: HTMLElement | undefined;
  readonly #isPatch: boolean;
  readonly #steps: (() => void)[] = [];
  readonly #rescues: (() => void)[] = [];
  readonly #gone: Stray[] = [];
  readonly #come: Newcomer[] = [];
  readonly #moving: Node[] = [];

  constructor(before: Shape, after: Shape) {
    this.#target = before.node as Container;
    this.#focused = focusIn(this.#target);
    this.#isPatch = !after.isLive;
    this.result = after.on(this.#target);
    this.#updateChildren(before, this.result, "");
    const movers = new Movers(this.#gone, this.#come);
    for (const newcomer of this.#come)
      newcomer.siblings[newcomer.index] = this.#create(newcomer, movers);
  }

  apply(): void {
    const restore = holdViewport(this.#moving, this.#focused);
    const leaving = new Set(this.#gone.map(({ shape }) => shape.node));
    for (const node of this.#moving) leaving.delete(node);
    // Old ids and radio buttons go before new ones come, unless they hold something that moves.
    const isMoving = this.#moving.length > 0;
    if (!isMoving) removeAll(leaving);
    for (const step of this.#steps) step();
    if (isMoving) removeAll(leaving);
    for (const rescue of this.#rescues) rescue();
    restore();
  }

  #update(before: Shape, after: Shape, owner: string): Shape {
    const shape = after.on(before.node);
    if (shape.name) {
      this.#steps.push(() => {
        shape.node.nodeValue = shape.text;
      });
      return shape;
    }
    this.changed.push(shape.node);
    if (before.source !== after.source) this.#steps.push(() => updateElement(shape, before.source));
    shape.isForeign = this.#isLeftAlone(before, after);
    if (!shape.isForeign) this.#updateChildren(before, shape, shape.id || owner + shape.key);
    return shape;
  }

  /** Hands the nodes of one shape on to another that has the same markup. */
  #keep(before: Shape, after: Shape): Shape {
    if (before === after || !this.#isPatch) return before;
    const shape = after.on(before.node);
    shape.isForeign = before.isForeign;
    if (!shape.isForeign)
      shape.children = shape.children.map((child, i) =>
        this.#keep(before.children[i] as Shape, child),
      );
    return shape;
  }

  /** Whether an element's content is another's: a widget's, the user's or a module's. */
  #isLeftAlone(before: Shape, after: Shape): boolean {
    const { node, isLive } = before;
    const element = native(node as HTMLElement);
    if (after.attribute("data-morph-skip") !== null) return true;
    const isTypedIn =
      (this.#isPatch && recentEdits.get(this.#target)?.has(node)) ||
      (node === this.#focused && (isLive || Shape.of(node).text !== before.text));
    if (isTypedIn && element.isContentEditable) return element.hasAttribute("contenteditable");
    const owner =
      this.#isPatch && isLive && lastWrites.has(node) && element.closest("[data-modules]");
    return !!owner && owner !== this.#target && native(this.#target).contains(owner);
  }

  /** The shapes that `shape`'s children are matched with; `undefined` if they are to stay. */
  #oldChildren(before: Shape, shape: Shape, owner: string): Shape[] | undefined {
    const { node, isLive, children } = before;
    const isTarget = node === this.#target;
    const isEmptied = children.length > 0 && children.every((child) => isLost(child, node));
    const isRewritten =
      before.isForeign ||
      (isTarget ? isEmptied : lastWrites.has(node) || shape.attribute("contenteditable") !== null);
    if (isLive || !(isRewritten || (isEmptied && native(node).firstChild))) return children;
    if (!isTarget && haveSameChildren(before, shape)) return undefined;

    const found = Shape.of(node).children;
    this.adopted.push(node);
    if (isRewritten) return found;
    // What a script put there may be nodes that stand for other parts of the view.
    for (const stray of found) this.#gone.push({ shape: stray, owner });
    return [];
  }

  #updateChildren(before: Shape, shape: Shape, owner: string): void {
    const olds = this.#oldChildren(before, shape, owner);
    shape.isForeign = !olds;
    if (!olds) return;
    const { node, children } = shape;
    if (node !== this.#target) lastWrites.delete(node);
    const { sources, weights, leftovers } = new Matching(olds, children);
    for (const old of leftovers) this.#gone.push({ shape: olds[old] as Shape, owner });

    const due = misplaced(node, olds, sources, weights, this.#focused);
    for (const index of due) this.#moving.push((olds[sources[index] as number] as Shape).node);
    this.#steps.push(() => place(shape.node, children, due));

    for (let index = 0; index < children.length; index++) {
      const child = children[index] as Shape;
      const old = olds[sources[index] as number];
      if (old === child) continue;
      if (!old) {
        this.#come.push({ shape: child, owner, siblings: children, index });
        due.push(index);
      } else if (weights[index] === SAME_WEIGHT || isSame(old, child)) {
        children[index] = this.#keep(old, child);
      } else {
        // What the view changed must show, even if a script has taken it out of the page.
        this.#rescues.push(() => {
          if (isLost(children[index] as Shape, this.#target)) place(shape.node, children, [index]);
        });
        children[index] = this.#update(old, child, owner);
      }
    }
  }

  #create({ shape, owner }: Stray, { origins, holders }: Movers): Shape {
    const old = origins.get(shape);
    if (old) {
      this.#moving.push(old.node);
      return isSame(old, shape) ? this.#keep(old, shape) : this.#update(old, shape, owner);
    }
    if (shape.isWhole && !shape.isShared && !holders.has(shape)) return shape;
    if (shape.name)
      return shape.on(shape.name === "#text" ? new Text(shape.text) : new Comment(shape.text));
    // Filled once it is in the page, where a node can be moved without losing its state.
    const copy = shape.on(native(shape.source).cloneNode(!shape.isLive));
    this.#updateChildren(Shape.of(copy.node), copy, shape.id || owner + shape.key);
    return copy;
  }
}

function isLost({ node }: Shape, container: Node): boolean {
  return !native(node).isConnected && !native(container).contains(node);
}

function updateElement(shape: Shape, before: Element): void {
  const node = shape.node as Element;
  try {
    updateAttributes(node, before, shape.source);
  } catch {
    // Trusted Types refuse a new value for `onclick` or `srcdoc`, but not an element that has it.
    const copy = native(shape.source).cloneNode() as Element;
    copy.append(...childrenOf(node));
    native(node).replaceWith(copy);
    shape.node = copy;
  }
}
