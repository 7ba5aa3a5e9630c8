import { syntaxError } from "../../core/errors.js";

export type Delimiters = readonly [open: string, close: string];

/** Where a tag stands in the text, and what it says. */
export interface Tag {
  /** `""` for an escaped value; `&` also for a triple mustache. */
  sigil: string;
  name: string;
  start: number;
  end: number;
  /** The delimiters in force after this tag. */
  delimiters: Delimiters;
}

/** Finds the tags of a template in linear time, with the boundaries that mustache.js gives them. */
export function findTags(text: string, delimiters: Delimiters): Tag[] {
  const tags: Tag[] = [];
  const head = /\s*([#^/>{&=!<$]?)/y;
  let start = text.indexOf(delimiters[0]);
  while (start >= 0) {
    const [open, close] = delimiters;
    head.lastIndex = start + open.length;
    const sigil = head.exec(text)?.[1] ?? "";
    const ending = sigil === "{" ? `}${close}` : sigil === "=" ? "=" : close;
    const nameEnd = text.indexOf(ending, head.lastIndex);
    const closeAt = text.indexOf(close, ending === close ? nameEnd : nameEnd + 1);
    if (nameEnd < 0 || closeAt < 0) {
      throw syntaxError(
        `Unclosed tag: end it with ${sigil === "=" ? `=${close}` : ending}`,
        text,
        start,
      );
    }

    const name = text.slice(head.lastIndex, nameEnd).trim();
    if (sigil === "=") {
      const [opening, closing] = name.split(/\s+/, 2);
      if (!opening || !closing)
        throw syntaxError("Name two delimiters, as in {{=<% %>=}}", text, start);
      delimiters = [opening, closing];
    }
    const end = closeAt + close.length;
    tags.push({ sigil: sigil === "{" ? "&" : sigil, name, start, end, delimiters });
    start = text.indexOf(delimiters[0], end);
  }
  return tags;
}
