import { positionOf, quote, syntaxError } from "../../core/errors.js";
import { nestingError } from "../../core/limits.js";
import { type Delimiters, findTags, type Tag } from "./tags.js";

/** A tag, with what stands between it and its closing tag if it has one. */
export interface TagTree extends Tag {
  children?: TagTree[];
  close?: Tag;
}

/** Nests a template's tags: each section, parent and block holds those up to its closing tag. */
export function parse(
  text: string,
  delimiters: Delimiters,
  maxDepth: number,
  opening = /[#^<$]/,
): TagTree[] {
  const root: TagTree[] = [];
  const open: TagTree[] = [];
  // The place to mend is the tag that was left open, not the one that shows it.
  const unclosed = ({ name, start }: Tag, detail = ""): Error =>
    syntaxError(`Unclosed section ${quote(name)}${detail}`, text, start);

  for (const tag of findTags(text, delimiters) as TagTree[]) {
    const section = open.at(-1);
    if (tag.sigil === "/") {
      if (!section) throw syntaxError(`Unopened section ${quote(tag.name)}`, text, tag.start);
      if (section.name !== tag.name) {
        throw unclosed(
          section,
          `; line ${positionOf(text, tag.start).line} closes ${quote(tag.name)} instead`,
        );
      }
      section.close = tag;
      open.pop();
      continue;
    }
    (section?.children ?? root).push(tag);
    if (!opening.test(tag.sigil)) continue;
    tag.children = [];
    open.push(tag);
    if (open.length > maxDepth) throw nestingError(maxDepth, text, tag.start);
  }
  const section = open.pop();
  if (section) throw unclosed(section);
  return root;
}
