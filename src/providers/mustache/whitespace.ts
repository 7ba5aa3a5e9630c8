import type { TagTree } from "./parse.js";

/** A tag's place on its line, and the text that leads up to it. */
export interface Placement {
  /** The text before the tag, cut wherever an indented partial would insert its indentation. */
  lines: string[];
  /** What precedes the tag on its line; `undefined` if another tag does. */
  lead: string | undefined;
  /** Whether the line has only tags that print nothing themselves, and so disappears. */
  standalone: boolean;
  onFirstLine: boolean;
  /** The indentation of the next line, after a standalone tag. */
  nextIndent: string;
}

/**
 * Places each of a flat list of tags. `texts` are the texts around them, so there is one more, and
 * a last placement holds the text after the last tag.
 */
export function placeTags(tags: readonly TagTree[], texts: string[]): Placement[] {
  const placements: Placement[] = [];
  let startsLine = true;
  for (let first = 0, next = 0; first < tags.length; first = next) {
    do next++;
    while (next < tags.length && !texts[next]?.includes("\n"));

    const before = texts[first] as string;
    const after = texts[next] as string;
    const leadStart = before.lastIndexOf("\n") + 1;
    const trailEnd = after.indexOf("\n") + 1 || after.length;
    const lead = before.slice(leadStart);
    const line = tags.slice(first, next);
    const standalone =
      isSilent(line) &&
      !/\S/.test(lead + texts.slice(first + 1, next).join("") + after.slice(0, trailEnd));
    if (standalone) {
      texts[first] = before.slice(0, leadStart);
      texts.fill("", first + 1, next);
      texts[next] = after.slice(trailEnd);
    }

    const onFirstLine = first === 0 && leadStart === 0;
    const nextIndent = standalone ? indentOf(texts[next] as string) : "";
    for (let i = first; i < next; i++) {
      const lines = cut(texts[i] as string, i === first && startsLine, !standalone);
      placements.push({
        lines,
        lead: i === first ? lead : undefined,
        standalone,
        onFirstLine,
        nextIndent,
      });
    }
    startsLine = standalone;
  }
  const lines = cut(texts.at(-1) as string, startsLine, false);
  placements.push({ lines, lead: "", standalone: false, onFirstLine: false, nextIndent: "" });
  return placements;
}

export function indentOf(text: string): string {
  return /^[ \t]*/.exec(text)?.[0] ?? "";
}

/** A block that opens and closes on one line is a slot in that line, like a value. */
function isSilent(line: readonly TagTree[]): boolean {
  const end = line.at(-1)?.end ?? 0;
  return line.every(
    ({ sigil, close }) => sigil && sigil !== "&" && !(sigil === "$" && close && close.end <= end),
  );
}

/** Cuts at the start of every line that is not empty, as mustache.js indents a partial. */
function cut(text: string, startsLine: boolean, lineGoesOn: boolean): string[] {
  const hasContent = (at: number): boolean => (at < text.length ? text[at] !== "\n" : lineGoesOn);
  const lines = startsLine && hasContent(0) ? [""] : [];
  let start = 0;
  for (let end = text.indexOf("\n") + 1; end > 0; end = text.indexOf("\n", end) + 1) {
    if (!hasContent(end)) continue;
    lines.push(text.slice(start, end));
    start = end;
  }
  lines.push(text.slice(start));
  // A copy has no spare room, which would be too much for each of a million tags.
  return lines.slice();
}
