import { shorten } from "../words.js";
import { readUrl, type Url, url } from "./url.js";

/** A place in CSS. */
export interface Style {
  language: "style";
  /** What ends the string, comment or unquoted `url(`. Empty outside them. */
  within: string;
  /** The character whose meaning the next one decides. */
  pending: string;
  word: string;
  inner: Url | null;
}

export function style(): Style {
  return { language: "style", within: "", pending: "", word: "", inner: null };
}

/** Moves on by one character. The empty one stands for a value. */
export function readStyle(state: Style, char: string): void {
  const { within, pending, word, inner } = state;
  if (char) state.pending = state.word = "";
  if (within === "*/") {
    if (pending + char === within) state.within = "";
    else if (char === "*") state.pending = char;
  } else if (pending === "\\") {
    // An escaped character means nothing.
  } else if (char === "\\" || (char === "/" && !within)) {
    state.pending = char;
  } else if (within && (char === within || (char === "\n" && within !== ")"))) {
    state.within = "";
    state.inner = null;
  } else if (/["']/.test(char) && (!within || (within === ")" && !inner?.head))) {
    state.within = char;
    if (word === "@import") state.inner = url("link");
  } else if (within) {
    if (inner) readUrl(inner, char);
  } else if (pending + char === "/*") {
    state.within = "*/";
  } else if (word + char === "url(") {
    state.within = ")";
    state.inner = url("media");
  } else if (/[\w@-]/.test(char) || word === "@import") {
    state.word = shorten(word + char.trim().toLowerCase());
  }
}

export function hexEscape(char: string): string {
  return `\\${char.charCodeAt(0).toString(16)} `;
}

/** For a string, a comment or a URL. */
export function asCssText(text: string, withins: string[]): string {
  return text.replace(/[^!-\uffff]|[\\"'()<>&*]/g, (char) =>
    char === " " && !withins.includes(")") ? char : hexEscape(char),
  );
}

/** Whether a text is words, numbers, simple strings and whole calls that load nothing. */
export function isCssValue(text: string): boolean {
  const bare = text.replace(/(["'])[\p{L}\d .,_-]*\1/gu, " ");
  let depth = 0;
  for (const char of bare) if (depth >= 0) depth += +(char === "(") - +(char === ")");
  return (
    !depth && !/[^\p{L}\d\s#%.,_+*/()-]|\/\*|^\*|(url|src|image|-set|expression)\(/iu.test(bare)
  );
}
