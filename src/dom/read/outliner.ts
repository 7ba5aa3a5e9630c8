import { native } from "../../core/elements.js";
import { Markup } from "./markup.js";
import { Outline, type Piece } from "./outline.js";
import type { Repeat } from "./repeats.js";
import { Row } from "./row.js";
import { NONE, type Spelling } from "./spelling.js";

/**
 * Is parsed in place of a repeat. It comes out as these three nodes, in its place, only if the
 * markup before it has left no element, comment or formatting open.
 */
export const GAP = "<!----> <!---->";
const GAP_NODES = ["#comment", "#text", "#comment"];

/** An element of up to this many characters is parsed whole when anything in it changes. */
const ROW_LENGTH = 1000;
// What a child of these becomes depends on its siblings, or on the element's attributes.
const INDIVISIBLE = /^(pre|listing|select|annotation-xml)$/;

/**
 * Follows the browser's nodes through the HTML, and notes which piece of it gave which node.
 * A method gives `undefined` if the two disagree. The parent is then sloppy, and is kept as the
 * browser made it; if it has a gap inside, that is not enough, and so its parent fails too.
 */
export class Outliner {
  readonly #spelling: Spelling;
  /** Those that are still to come, the next one last. */
  readonly #repeats: Repeat[];

  constructor(spelling: Spelling, repeats: Repeat[]) {
    this.#spelling = spelling;
    this.#repeats = repeats.toReversed();
  }

  outline(root: Element): Outline | undefined {
    const [pieces, end] = this.#readChildren(root, 0) ?? [];
    const isComplete = end === this.#spelling.html.length && this.#repeats.length === 0;
    return pieces && isComplete ? new Outline(root, 0, pieces) : undefined;
  }

  get #nextGap(): number {
    return this.#repeats.at(-1)?.start ?? Infinity;
  }

  #readChildren(parent: Element, at: number): [pieces: Piece[], end: number] | undefined {
    let pieces: Piece[] = [];
    let node = native(parent).firstChild;
    while (node) {
      if (at === this.#nextGap) {
        for (const name of GAP_NODES) {
          if (node?.nodeName !== name) return undefined;
          node = node.nextSibling;
        }
        const repeat = this.#repeats.pop() as Repeat;
        for (const piece of repeat.pieces) pieces.push(piece);
        at = repeat.end;
        continue;
      }
      const piece = this.#read(node as Element, at, parent);
      if (!piece) return undefined;
      pieces.push(piece);
      at += piece.length;
      node = native(node).nextSibling;
    }
    if (!areTidy(pieces)) pieces = pieces.map(distrustText);
    return [pieces, at];
  }

  #read(node: Element, at: number, parent: Element): Piece | undefined {
    const spelling = this.#spelling;
    const { localName: name, firstElementChild } = native(node);
    const gap = this.#nextGap;
    const isDivisible = firstElementChild ? !INDIVISIBLE.test(name) : false;
    const limit = isDivisible ? Math.min(gap, at + ROW_LENGTH) : gap;
    const end = spelling.tidyEnd(node, at, limit);
    if (end !== NONE) {
      const markup = name ? new Row(node, spelling.html.slice(at, end), parent) : new Markup(node);
      return { markup, length: end - at, isTidy: true };
    }
    const tagEnd = name ? spelling.startTagEnd(name, at) : NONE;
    if (tagEnd === NONE) return undefined;
    const piece = INDIVISIBLE.test(name) ? undefined : this.#readLong(node, at, tagEnd);
    return piece ?? (gap === this.#nextGap ? this.#readSloppy(node, at) : undefined);
  }

  #readLong(element: Element, at: number, tagEnd: number): Piece | undefined {
    const { localName, firstChild } = native(element);
    const read = firstChild && this.#readChildren(element, tagEnd);
    if (!read) return undefined;
    const [pieces, childrenEnd] = read;
    const end = this.#spelling.endTagEnd(localName, childrenEnd);
    if (end === NONE) return undefined;
    const markup = new Outline(element, tagEnd - at, pieces);
    return { markup, length: end - at, isTidy: areTidy(pieces) };
  }

  #readSloppy(element: Element, at: number): Piece | undefined {
    const end = this.#spelling.guessEnd(at);
    // A form that is not closed in its place decides on other forms, far from it.
    if (end === NONE || /<\/?form/i.test(this.#spelling.html.slice(at, end))) return undefined;
    return { markup: new Markup(element), length: end - at, isTidy: false };
  }
}

function areTidy(pieces: Piece[]): boolean {
  return pieces.every(({ isTidy }) => isTidy);
}

/** Text that the parser moves out of a sloppy element joins the text beside it. */
function distrustText(piece: Piece, index: number, pieces: Piece[]): Piece {
  const isBeside = [pieces[index - 1], pieces[index + 1]].some((other) => other?.isTidy === false);
  return isBeside && !piece.markup.isElement ? { ...piece, isTidy: false } : piece;
}
