import { CONDITIONS, isAmong, OPERATORS, OTHER, shorten } from "../words.js";

/** A place in JavaScript or JSON. */
export interface Script {
  language: "script";
  isJson: boolean;
  /** What opened the string, comment, regular expression or class of one. Empty in code. */
  within: string;
  /** The characters whose meaning the next one decides. */
  pending: string;
  /** The last word of code, with a space once it has ended. Empty where an operand is due. */
  word: string;
  /** Those that are open, from the first `${` or condition on. */
  brackets: string;
}

const MAX_BRACKETS = 24;

export function script(isJson = false): Script {
  return { language: "script", isJson, within: "", pending: "", word: "", brackets: "" };
}

/** Moves on by one character. The empty one stands for a value. */
export function readScript(state: Script, char: string): void {
  const { within, pending } = state;
  if (within && !char) return;
  state.pending = "";
  if (within) {
    readLiteral(state, pending, char);
  } else if (pending !== "/") {
    readCode(state, pending + char, char);
  } else if (/[/*]/.test(char)) {
    state.within = pending + char;
  } else {
    if (!state.word || isAmong(OPERATORS, state.word.trim())) state.within = "/";
    state.word = "";
    readScript(state, char);
  }
}

function readLiteral(state: Script, pending: string, char: string): void {
  const { within } = state;
  if (within === "//") {
    if (/[\n\r\u2028\u2029]/.test(char)) state.within = "";
  } else if (within === "/*") {
    if (pending + char === "*/") state.within = "";
    else if (char === "*") state.pending = char;
  } else if (pending === "\\") {
    if (char === "\r") state.pending = pending;
  } else if (char === "\\" || within + char === "`$") {
    state.pending = char;
  } else if (pending === "$" && char === "{") {
    state.brackets = `${state.brackets}\``.slice(-MAX_BRACKETS);
    state.within = state.word = "";
  } else if (within === "[") {
    if (char === "]") state.within = "/";
  } else if (within + char === "/[") {
    state.within = char;
  } else if (char === within || (char === "\n" && within !== "`")) {
    state.within = "";
    state.word = `${OTHER} `;
  }
}

function readCode(state: Script, pair: string, char: string): void {
  const { word, brackets } = state;
  if (char === "/") {
    state.pending = char;
  } else if (/\s/.test(char)) {
    state.word = word && `${word.trim()} `;
  } else if (/^[^!-#%-/:-@[-^`{-~]?$/.test(char)) {
    state.word = char ? shorten(word.endsWith(" ") ? char : word + char) : OTHER;
  } else {
    state.word = /[.\])]|\+\+|--/.test(pair) ? OTHER + (char === "." ? "" : " ") : "";
    if (pair === "<!--") state.within = "//";
    else if ("<!--".startsWith(pair)) state.pending = pair;
    else if (/["'`]/.test(char)) state.within = char;
    else if (/[-+<]/.test(char)) state.pending = state.word ? "" : char;
    else if (char === "(" && isAmong(CONDITIONS, word.trim()))
      state.brackets = `${brackets}?`.slice(-MAX_BRACKETS);
    else if (/[({]/.test(char)) state.brackets &&= (brackets + char).slice(-MAX_BRACKETS);
    else if (/[)}]/.test(char)) {
      state.brackets = brackets.slice(0, -1);
      if (brackets.endsWith("`")) state.within = "`";
      if (brackets.endsWith("?")) state.word = "";
    }
  }
}

export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** As JSON that no HTML parser takes for markup. */
export function asCode(value: unknown, isJson: boolean): string {
  const json = typeof value === "bigint" ? `${value}` : (JSON.stringify(value) ?? "null");
  // In JavaScript that key would set the prototype, unless it is computed.
  const code = isJson ? json : json.replace(/(?<=[{,])"__proto__"(?=:)/g, "[$&]");
  return code.replace(/[<>&'\u2028\u2029]/g, unicodeEscape);
}

/** For a string in any quotes, or else for a comment or a regular expression. */
export function asLiteral(text: string, withins: string[]): string {
  if (withins.every((within) => /["'`]/.test(within)))
    return text.replace(/[^ -\uffff]|[\\"'`${<>&\u2028\u2029]/g, unicodeEscape);
  // An empty regular expression would start a comment.
  return text.replace(/[^\w ]/g, unicodeEscape) || (withins.includes("/") ? "(?:)" : "");
}
