import { Outline, type Piece } from "./outline.js";
import { NONE, type Spelling } from "./spelling.js";

/** A range of the new HTML that the last HTML has too, as whole children of a like parent. */
export interface Repeat {
  start: number;
  end: number;
  pieces: Piece[];
}

/** Where an element is sought among the old siblings, counted from the one that is due. */
const NEARBY = [0, 1, 2, 3, 4, 5, -1, -2, -3, -4, -5, -6];
// After this many new elements in a row, one is looked up among all old siblings, and not nearby.
const PATIENCE = 3;
// Many siblings at once first, so that a thousand equal rows take a few comparisons.
const STRIDES = [32, 1];
const NAME_AND_ID = /^<[^\s>]+|\s(id|data-morph-key)=[^\s>]+/g;

/** The ranges that need not be parsed again, in order. They are guesses until `Outliner` agrees. */
export function findRepeats(spelling: Spelling, lastHtml: string, last: Outline): Repeat[] {
  const { html } = spelling;
  const repeats: Repeat[] = [];

  /** Reads an element's children beside those of an old one, and gives the offset after them. */
  function readChildren(at: number, { pieces, tagLength }: Outline, oldStart: number): number {
    const starts = [oldStart + tagLength];
    let offset = oldStart + tagLength;
    for (const { length } of pieces) {
      offset += length;
      starts.push(offset);
    }
    const oldHtml = (from: number, to = from + 1): string =>
      lastHtml.slice(starts[from], starts[to]);
    let byHtml: Map<string, number> | undefined;
    /** The old sibling that is due. */
    let index = 0;
    let misses = 0;

    /** Takes over old siblings, if they come next in the new HTML. */
    const take = (from: number, count = 1): boolean => {
      if (from < 0 || from + count > pieces.length) return false;
      const old = oldHtml(from, from + count);
      const end = at + old.length;
      if (html.slice(at, end) !== old) return false;
      const taken = pieces.slice(from, from + count);
      // An old text may be just the start of the new one.
      const isCut = (html[end] ?? "<") !== "<" && !taken.at(-1)?.markup.isElement;
      if (isCut || !taken.every(({ isTidy }) => isTidy)) return false;
      const previous = repeats.at(-1);
      if (previous?.end === at) {
        previous.pieces.push(...taken);
        previous.end = end;
      } else {
        repeats.push({ start: at, end, pieces: taken });
      }
      at = end;
      index = from + count;
      return true;
    };

    /** The old sibling that an element with this start tag is a changed form of. */
    const counterpartOf = (tag: string, alike: number[]): number => {
      const isOutline = (old: number): boolean => pieces[old]?.markup instanceof Outline;
      const isRestyled = (): boolean =>
        `${tag.match(NAME_AND_ID)}` === `${oldHtml(index).split(">", 1)[0]?.match(NAME_AND_ID)}`;
      return alike.find(isOutline) ?? (isOutline(index) && isRestyled() ? index : NONE);
    };

    const readNode = (): void => {
      const tag = html.slice(at, Math.max(at, spelling.tagEnd(at)));
      const alike = (misses > PATIENCE ? [0] : NEARBY)
        .map((step) => index + step)
        .filter((old) => tag && pieces[old] && lastHtml.startsWith(tag, starts[old]));
      if (alike.some((old) => take(old))) return;
      const old = counterpartOf(tag, alike);
      const outline = pieces[old]?.markup;
      if (outline instanceof Outline) {
        const end = readChildren(at + tag.length, outline, starts[old] as number);
        at = end === NONE ? NONE : spelling.tagEnd(end);
        index = old + 1;
        misses = 0;
        return;
      }
      const end = spelling.guessEnd(at);
      if (tag && ++misses > PATIENCE) {
        byHtml ??= new Map(pieces.map((_, i) => [oldHtml(i), i]));
        if (take(byHtml.get(html.slice(at, end)) ?? NONE)) return;
      }
      at = end;
      if (index < pieces.length) index++;
    };

    while (at !== NONE && at < html.length && !html.startsWith("</", at)) {
      const start = at;
      for (const stride of STRIDES) while (take(index, stride));
      if (at === start) readNode();
      else if (html.slice(start, at).trim()) misses = 0;
    }
    return at;
  }

  readChildren(0, last, 0);
  return repeats;
}
