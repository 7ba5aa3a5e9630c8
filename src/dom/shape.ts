import { native } from "../core/elements.js";

/** A tag as it is written. All that are written alike share one. */
export interface Tag {
  name: string;
  id: string;
  /** Whether it may have an id, or is a field. */
  isKeyed: boolean;
  type: "end" | "start" | "empty" | "raw";
  /** An element that has its attributes, once one is parsed. */
  source?: Element;
  /** The `nodeName` that it has, if it is an HTML element. */
  nodeName: string;
}

/** A node as a view gives it, and the node in the page that shows it. */
export class Shape {
  /** `#text` or `#comment`; empty for an element. */
  name = "";
  /** The parser's, until the shape takes over one that the page has. */
  node = undefined as unknown as Node;
  /** Has the view's attributes: a copy without children, or else `node` itself. */
  source = undefined as unknown as Element;
  /** Whether `node` is new and holds all the children, so that it can go into the page as it is. */
  isWhole = true;
  /** Whether it comes from the last render, and so has a place in the page already. */
  isShared = false;
  /** Whether the children in the page are another's, and not those of the view. */
  isForeign = false;
  /** How long its HTML is, and its start tag. The second is -1 if the children's are not known. */
  length = 0;
  startLength = -1;
  /** Whether all of its HTML became the nodes that it spells out, and so can be skipped. */
  isTidy = false;
  /** False if it is known to have no element with an id, and no field, inside. */
  hasKeys = true;
  /** Its start tag, until it is parsed. */
  tag: Tag | undefined = undefined;
  #children: Shape[] | undefined;
  #id: string | undefined;
  #kind: string | undefined;
  #text: string | undefined;

  /** Follows the node: what is read later is read from it as it is then. */
  static of(node: Node): Shape {
    const shape = new Shape();
    const { nodeType, nodeName } = native(node);
    if (nodeType !== 1 && nodeType !== 11) shape.name = nodeName;
    shape.node = node;
    shape.source = node as Element;
    return shape;
  }

  /** Remembers the node and all below it as they are now. */
  static snapshot(node: Node): Shape {
    const shape = Shape.of(node);
    shape.children = childrenOf(node).map(Shape.snapshot);
    shape.remember(node);
    return shape;
  }

  /** `source` may be that of another element with the same start tag. */
  remember(node: Node, source?: Element): void {
    this.node = node;
    if (this.name) this.#text = node.nodeValue ?? "";
    this.source = this.name ? (undefined as never) : (source ?? copyOf(node as Element));
  }

  /** The same shape, shown by another node. */
  on(node: Node): Shape {
    const shape = Object.assign(new Shape(), this, { node, isShared: false, isForeign: false });
    shape.children = [...this.children];
    shape.#id = this.#id;
    shape.#text = this.name ? this.text : undefined;
    if (this.isShared) for (const child of this.children) child.isShared = true;
    return shape;
  }

  get isLive(): boolean {
    return this.source === this.node;
  }

  get children(): Shape[] {
    this.#children ??= this.isLive ? childrenOf(this.node).map(Shape.of) : [];
    return this.#children;
  }

  set children(children: Shape[]) {
    this.#children = children;
  }

  get id(): string {
    this.#id ??= this.attribute("id") ?? "";
    return this.#id;
  }

  /** Empty if it has no `data-morph-key`. */
  get key(): string {
    const key = this.attribute("data-morph-key");
    return key === null ? "" : `=${key}`;
  }

  /** A node takes the place of another only if they are of one kind. */
  get kind(): string {
    this.#kind ??= this.name || kindOf(this);
    return this.#kind;
  }

  get text(): string {
    this.#text ??= this.name
      ? (this.node.nodeValue ?? "")
      : this.children.map(({ text }) => text).join("");
    return this.#text;
  }

  attribute(name: string): string | null {
    return this.name ? null : native(this.source).getAttribute(name);
  }
}

export function childrenOf(parent: Node): Node[] {
  const children: Node[] = [];
  for (let node = native(parent).firstChild; node; node = native(node).nextSibling)
    children.push(node);
  return children;
}

/** Whether two shapes stand for the same markup. */
export function isSame(a: Shape, b: Shape): boolean {
  if (a === b) return true;
  if (a.name || b.name) return a.name === b.name && a.text === b.text;
  // `isEqualNode` does not look inside a <template>.
  if (a.isLive && b.isLive && !native(b.source).querySelector("template"))
    return native(a.node).isEqualNode(b.node) && (!isSealed(b.source) || a.kind === b.kind);
  return haveSameTag(a, b) && haveSameChildren(a, b);
}

export function haveSameChildren({ children: a }: Shape, { children: b }: Shape): boolean {
  return a.length === b.length && a.every((child, i) => isSame(child, b[i] as Shape));
}

function haveSameTag(a: Shape, b: Shape): boolean {
  if (a.source === b.source) return true;
  if (a.kind !== b.kind) return false;
  const names = [a, b].flatMap(({ source }) => native(source).getAttributeNames());
  return names.every((name) => a.attribute(name) === b.attribute(name));
}

/** A script that is changed may run, and a template's content is not among its children. */
function isSealed(element: Element): boolean {
  return /^(script|template)$/.test(native(element).localName);
}

function copyOf(element: Element): Element {
  return native(element).cloneNode(isSealed(element)) as Element;
}

function kindOf(shape: Shape): string {
  const element = native(shape.source) as HTMLInputElement;
  if (isSealed(shape.source)) return element.outerHTML;
  const { localName, namespaceURI } = element;
  const parts = [namespaceURI, localName, shape.id, shape.attribute("is"), shape.key];
  if (/^(input|textarea|select)$/.test(localName)) parts.push(element.name, element.type);
  if (shape.id || shape.key) return parts.join();

  // A tick or a choice belongs to its value, and the content of a widget to that widget.
  if (localName === "option" || /^(checkbox|radio)$/.test(element.type))
    parts.push(shape.attribute("value") ?? shape.text);
  parts.push(
    `${shape.attribute("data-morph-skip")}`,
    shape.attribute("data-modules")?.match(/[^\s,]+/)?.[0] ?? "",
  );
  return parts.join();
}
