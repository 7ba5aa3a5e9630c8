import { native } from "../../core/elements.js";
import { Markup, type Sought } from "./markup.js";

/** A node's share of the HTML. A length, and no offset, so that it holds in the next HTML too. */
export interface Piece {
  markup: Markup;
  length: number;
  /** Whether it became just the nodes that it spells out. Only then may the parser skip it. */
  isTidy: boolean;
}

/** A long element, or a whole view, that knows where in its HTML each child stands. */
export class Outline extends Markup {
  readonly pieces: Piece[];
  /** How long its start tag is. */
  readonly tagLength: number;
  readonly #children: Markup[];

  constructor(model: Node, tagLength: number, pieces: Piece[]) {
    super(model);
    this.tagLength = tagLength;
    this.pieces = pieces;
    this.#children = pieces.map(({ markup }) => markup);
  }

  override get isWhole(): boolean {
    return false;
  }

  override get children(): Markup[] {
    return this.#children;
  }

  override get text(): string {
    return this.#join("text");
  }

  override get gist(): string {
    return this.#join("gist");
  }

  override mayHold(sought: Sought): boolean {
    return super.mayHold(sought) || this.mayHoldBelow(sought);
  }

  override build(): Node {
    const node = super.build();
    for (const child of this.#children) native(node).appendChild(child.build());
    return node;
  }

  /** Parts the models after a parse, so that one that is kept does not keep the others alive. */
  loosen(): void {
    const model = native(this.model);
    if (!model.firstChild) return;
    model.replaceChildren();
    for (const child of this.#children) if (child instanceof Outline) child.loosen();
  }

  #join(reading: "text" | "gist"): string {
    return this.#children
      .map((child) => (child.isElement || child.identity.kind === "#text" ? child[reading] : ""))
      .join("");
  }
}
