import type { OutlineTag } from "../../core/template.js";
import type { Checked } from "../check.js";

/** A tag of either language, as it is written. */
export interface Mark {
  kind: "value" | "open" | "otherwise" | "close" | "partial" | "comment";
  /** What it says, without its sigil. */
  name: string;
  start: number;
  end: number;
}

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
