import { isSafeUrl } from "../../core/urls.js";
import { OTHER, shorten } from "../words.js";
import { readScript, type Script, script } from "./script.js";

/** A place in a URL. */
export interface Url {
  language: "url";
  /** A `list` is of media. The content of a `meta` may yet turn out to be a `refresh`. */
  use: "link" | "media" | "list" | "refresh" | "meta";
  /** A short URL that goes on as this one does: a scheme's letters, `//z.z`, or one of those below. */
  head: string;
  inner?: Script;
}

export const PATH = "/z";
const QUERY = "?";
/** The delay and `url=` of a refresh. */
const DELAY = "0";
const NO_URL = "/-";
/** A first slash, and values that may be empty. */
const SLASH_AND_VALUES = "\\";

const SCHEME = /^[a-z\d+.-]*$/i;
const BEFORE_REFRESH = /^[\s\d.;,]*(url\s*=)?[\s'"]*/i;

export function url(use: Url["use"]): Url {
  return { language: "url", use, head: use === "refresh" || use === "meta" ? DELAY : "" };
}

/** Whether a value can still choose the scheme or the host. */
export function isUndecided({ head }: Url): boolean {
  return ![PATH, QUERY, NO_URL].includes(head);
}

/** Moves on by one character. The empty one stands for a value. */
export function readUrl(state: Url, char: string): void {
  if (state.inner) readScript(state.inner, char);
  else if (state.head + char === "javascript:") state.inner = script();
  else state.head = headAfter(state, char.toLowerCase());
}

function headAfter(state: Url, char: string): string {
  const { head, use } = state;
  const isSlash = /[/\\]/.test(char);
  if (!char) return head === "/" ? SLASH_AND_VALUES : head;
  if (head === NO_URL) return head;
  if (head === DELAY) {
    if (char === "=") state.use = "refresh";
    if (/[\s\d.;,url]/.test(char)) return head;
    return char === "=" ? "" : use === "meta" ? NO_URL : isSlash ? "/" : PATH;
  }
  if (use === "list" && /[,;]/.test(char)) return "";
  if (/[\s'"]/.test(char) && !head) return head;
  // A candidate's size, like a query, may hold nothing that ends it.
  if (/[?#&]/.test(char) || head === QUERY || (use === "list" && /\s/.test(char))) return QUERY;
  if (/[\t\n\r]/.test(char)) return head;
  if (head.startsWith("//"))
    return isSlash ? PATH : /[.:]/.test(char) ? "//z." : head.includes(".") ? "//z.z" : "//z";
  if (isSlash) return head === "/" ? "//" : head === "" || head === "z:" ? "/" : PATH;
  if (!SCHEME.test(head)) return PATH;
  return char === ":" ? "z:" : SCHEME.test(char) ? shorten(head + char) : PATH;
}

/** What stands around a value in its URL. */
export interface Surroundings {
  /** Each text that may come before it, and each that may follow. */
  befores: string[];
  afters: string[];
  /** Whether other values may stand between those `befores` and this one. */
  isVague: boolean;
  /** The same, apart from this very value in a section that repeats. */
  followsOther: boolean;
}

/** A value's text for all of these places, or `undefined` if it makes a scheme that is not safe. */
export function asUrl(text: string, states: Url[], around: Surroundings): string | undefined {
  const { befores, afters } = around;
  if (states.some(({ head }) => head === QUERY))
    text = encodeURIComponent(text.replace(/\p{Cs}/gu, "\ufffd"));
  else if (states.some(({ use, head }) => use === "list" && head))
    text = text.replace(/\s|,$/g, encodeURIComponent);

  for (const before of befores.map(asParsed)) {
    const first = asParsed(`_${text}`)[1];
    if (/^[/\\]$/.test(before)) {
      text = text.replace(/^[\t\n\r]*[/\\]/, encodeURIComponent);
      if (!first && afters.some((after) => /^[/\\]/.test(asParsed(after)))) text = ".";
    } else if (/^(\w+:)?\/\/[^/\\?#]*[.:][\w-]+$/.test(before)) {
      if (first && !/^([/\\?#]|:\d+(\/|$))/.test(text)) text = `/${text}`;
    }
    if (!states.every((state) => passes(before, text, state, around))) return undefined;
  }
  return text;
}

function passes(before: string, text: string, state: Url, around: Surroundings): boolean {
  const { use } = state;
  if (!isUndecided(state) || (use === "meta" && !/^[\s\d.;,]*url\s*=/i.test(before + text)))
    return true;
  const isRefresh = use === "refresh" || use === "meta";
  // A scheme that the template has written is its own affair.
  if (!isRefresh && !SCHEME.test(before)) return true;
  const endings = around.afters.map((after) => /^[\w+.-]*:/.exec(asParsed(after))?.[0] ?? "");
  const whole = isRefresh ? (before + text).replace(BEFORE_REFRESH, "") : before + text;
  return (use === "list" ? whole.split(/[,;]/) : [whole]).every((one) =>
    ["", ...endings].every((ending) => {
      const address = asParsed(one + ending);
      return (
        !address.includes(":") ||
        (/^(data|blob):/i.test(address) && (use === "media" || use === "list")) ||
        // The first letter may have come from another value, and the host may follow.
        isSafeUrl(around.isVague ? address.replace(/^(?=[\d+.:-])/, OTHER) : address) ||
        /^https?:\/*$|^https?:\/\/\[$/i.test(address)
      );
    }),
  );
}

/** Without the characters that a browser drops. */
function asParsed(text: string): string {
  return text.replace(/^[^!-\uffff]+|[\t\n\r]/g, "");
}
