import { childrenOf, descendantsOf } from "../nodes.js";
import { Markup } from "../read/markup.js";

/** Markup, and the node in the page that shows it. */
export class Shown {
  readonly markup: Markup;
  node: Node;
  readonly #children: Shown[] | undefined;

  constructor(markup: Markup, node: Node, children?: Shown[]) {
    this.markup = markup;
    this.node = node;
    this.#children = children;
  }

  /** One for each child of the markup, or `undefined` if the content in the page is another's. */
  get children(): Shown[] | undefined {
    return this.#children;
  }

  /** The same nodes, for equal markup of a later render. The older can then be collected. */
  as(markup: Markup): Shown {
    const children = this.children?.map((child, i) => child.as(markup.children[i] as Markup));
    return new Shown(markup, this.node, children);
  }
}

/** A node as the page has it now, for want of a view that says what it should be. */
export class Found extends Shown {
  #children: Shown[] | undefined;

  constructor(node: Node) {
    super(new Markup(node), node);
  }

  override get children(): Shown[] {
    this.#children ??= childrenOf(this.node).map((child) => new Found(child));
    return this.#children;
  }

  override as(markup: Markup): Shown {
    return note(markup, this.node);
  }
}

/** Keeps a plain list of its nodes, and pairs them with the markup only when it changes. */
class Noted extends Shown {
  readonly #nodes: Node[];
  #children: Shown[] | undefined;

  constructor(markup: Markup, node: Node, nodes: Node[]) {
    super(markup, node);
    this.#nodes = nodes;
  }

  override get children(): Shown[] {
    const nodes = this.#nodes.values();
    const pair = (markup: Markup): Shown =>
      new Shown(markup, nodes.next().value as Node, markup.children.map(pair));
    this.#children ??= this.markup.children.map(pair);
    return this.#children;
  }

  override as(markup: Markup): Shown {
    return this.#children ? super.as(markup) : new Noted(markup, this.node, this.#nodes);
  }
}

/** Notes which node is which, before a script can change them. They must equal the markup. */
export function note(markup: Markup, node: Node): Shown {
  if (!markup.isElement) return new Shown(markup, node);
  if (markup.isWhole) return new Noted(markup, node, descendantsOf(node));
  const children = childrenOf(node).map((child, i) => note(markup.children[i] as Markup, child));
  return new Shown(markup, node, children);
}
