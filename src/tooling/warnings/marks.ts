import type { OutlineTag } from "../../core/template.js";
import type { Checked } from "../check.js";

/** A tag of either language, as far as the HTML around it cares. */
export interface Mark {
  kind: keyof typeof SIGNS;
  /** What it says, without its sigil. */
  name: string;
  start: number;
  end: number;
}

// Private-use characters, which the HTML parser takes for letters of no meaning.
export const SIGNS = {
  value: "\uE000",
  open: "\uE001",
  otherwise: "\uE002",
  close: "\uE003",
  partial: "\uE004",
  comment: "\uE005",
};
export const FILLER = SIGNS.comment;
export const ANY_SIGN = /[\uE000-\uE005]+/g;

const KINDS: Record<string, Mark["kind"]> = {
  "": "value",
  "&": "value",
  "{": "value",
  "#": "open",
  "^": "open",
  "/": "close",
  ">": "partial",
};
const HANDLEBARS_TAG =
  /(?<!\\)\\\{\{|\{\{\{\{[^/].*?(?:\{\{\{\{\/.*?\}\}\}\}|$)|\{\{~?(?:!--(.*?)--|([!#^/>&{*]?)(.*?)\}?)~?\}\}/gs;

/** A template's tags in order, if it is in Mustache or Handlebars. */
export function marksOf({ template, text }: Checked): Mark[] {
  if (template.outline) return flatten(template.outline());
  if (!template.unknownHelpers) return [];
  return [...text.matchAll(HANDLEBARS_TAG)].map(
    ({ 0: whole, 1: note, 2: sigil = "!", 3: inner, index }) => {
      const name = (note ?? inner ?? "").trim();
      const isElse = /^(else\b|\^$)/.test(sigil + name);
      const kind = isElse ? "otherwise" : (KINDS[sigil] ?? "comment");
      return { kind, name, start: index, end: index + whole.length };
    },
  );
}

function flatten(tags: readonly OutlineTag[]): Mark[] {
  return tags.flatMap(({ sigil, name, start, end, children = [], close }) => [
    { kind: close ? "open" : (KINDS[sigil] ?? "comment"), name, start, end },
    ...flatten(close ? [...children, close] : children),
  ]);
}

/** The text with a sign in the place of each tag, filled up so that every offset stays. */
export function masked(text: string, marks: readonly Mark[]): string {
  const pieces = marks.map(
    ({ kind, start, end }, i) =>
      text.slice(marks[i - 1]?.end ?? 0, start) + SIGNS[kind].padEnd(end - start, FILLER),
  );
  return pieces.join("") + text.slice(marks.at(-1)?.end ?? 0);
}
