import { entity } from "./languages/entities.js";
import type { Layer, Markup } from "./languages/markup.js";
import { asCode, asLiteral, type Script, unicodeEscape } from "./languages/script.js";
import { asCssText, hexEscape, isCssValue, type Style } from "./languages/style.js";
import { asUrl, isUndecided, PATH, type Surroundings, type Url } from "./languages/url.js";
import { isAmong, isHarmless, mayMatter } from "./words.js";

/** Among the texts that follow a value: a value that is told this one's text, and one that is not. */
export const NEXT = "\ufffe";
export const UNKNOWN = "\uffff";

/** One way that leads to a value: its layers, from the outside in. */
export type Way = Layer[];

export interface Escaper {
  /** The value in the innermost language. `refuse` is told what it cannot be. */
  convert(value: unknown, around: Surroundings, refuse: (what: string) => void): string;
  /** That text as HTML. */
  encode(text: string, around: Surroundings, escapeText: (text: string) => string): string;
  /** Whether the language's own escaping does the same. */
  isPlain: boolean;
}

/** The escaping that a way needs. Two that differ here have none in common, unless one is "text". */
function demandOf(way: Way): "text" | "code" | "literal" | "CSS" | "CSS string" {
  for (const layer of way) {
    if (layer.language === "script") return layer.within ? "literal" : "code";
    if (layer.language === "style") return layer.within ? "CSS string" : "CSS";
  }
  return "text";
}

/** The layers that read entities, and so need the value HTML-escaped once each. */
function decodersOf(way: Way): Markup[] {
  return (way as Markup[]).filter(({ mode, inner }) => mode === "value" || (mode && !inner));
}

export function isName({ mode }: Markup): boolean {
  return mode === "element" || mode === "attribute";
}

/** Whether the texts around a value make a difference. */
export function looksAround(way: Way): boolean {
  return way.some((layer) =>
    layer.language === "url"
      ? isUndecided(layer)
      : layer.language === "markup" &&
        (layer.isEmpty || layer.hiding || isName(layer) || isAmong("comment cdata", layer.mode)),
  );
}

/** The text that the value goes on from, as far as its escaping cares. */
export function beforeOf(way: Way): string {
  const last = way.at(-1) as Markup | Url;
  if (last.language === "url") return last.head;
  return (last.mode === "element" ? last.element : isName(last) ? last.attribute : "") ?? "";
}

/** One escaping that is safe for all the ways, if there is one. */
export function escaperFor(ways: Way[]): Escaper | undefined {
  const layers = ways.flat();
  const of = <Kind extends Layer>(language: Kind["language"]): Kind[] =>
    layers.filter((layer) => layer.language === language) as Kind[];
  const markups = of<Markup>("markup");
  const urls = of<Url>("url");
  const names = markups.filter(isName);
  const withins = [...of<Script>("script"), ...of<Style>("style")].map(({ within }) => within);
  const [need = "text", rival] = new Set(ways.map(demandOf).filter((one) => one !== "text"));
  // Any escaping leaves out the `>` that would end a comment.
  const live = ways.filter((way) => !isAmong("comment bogus", (way[0] as Markup).mode));
  const decoders = (live[0] ? live : ways).map(decodersOf);
  const depth = Math.max(...decoders.map(({ length }) => length));
  const needsQuotes = need === "code" || need === "CSS";
  if (rival || (needsQuotes && decoders.some(({ length }) => length < depth))) return undefined;

  const isUnquoted = markups.some((one) => isName(one) || (one.mode === "value" && !one.quote));
  const isJson = of<Script>("script").some((one) => one.isJson);
  const isInScriptUrl = urls.some(({ inner }) => inner);
  const addresses = urls.filter(({ inner }) => !inner);

  function convert(value: unknown, around: Surroundings, refuse: (what: string) => void): string {
    if (need === "code") return asCode(value, isJson);
    let text: string | undefined = `${value ?? ""}`;
    // A quote after it makes a name harmless.
    if (names[0] && !(names.length < ways.length && around.afters.every(spoilsName))) {
      const name = asName(text, names, around);
      if (name === undefined) refuse("a name");
      text = name || (names.some((one) => needsName(one, around)) ? "refused" : "");
    }
    if (addresses[0]) text = asUrl(text, addresses, around);
    if (text === undefined) {
      refuse("a URL");
      // A space keeps the letters before it from making a scheme with these.
      const mayJoin = around.followsOther || around.befores.some((one) => /^[a-z]/i.test(one));
      text = `${mayJoin ? " " : ""}about:blank`;
    }
    if (need === "CSS" && !isCssValue(text)) {
      refuse("a CSS value");
      return "";
    }
    if (need === "literal") return asLiteral(text, withins);
    return need === "CSS string" ? asCssText(text, withins) : text;
  }

  function encode(
    text: string,
    around: Surroundings,
    escapeText: (text: string) => string,
  ): string {
    const isJoining = markups.some((one) => joins(one, text, around.afters));
    if (isJoining && need !== "text" && need !== "code")
      text = text.replace(/^[^\\]|-/g, need === "literal" ? unicodeEscape : hexEscape);
    if (isInScriptUrl) text = text.replaceAll("%", "%25");
    for (let level = depth - 1; level >= 0; level--) {
      const here = decoders.map((way) => way[level]);
      text = escapeText(text);
      if (isUnquoted) text = text.replace(/[\t\n\f\r ]/g, entity);
      if (isJoining && need === "text") text = text.replace(/^[^&]|[-!\]]/gu, entity);
      // After a loose `&`, a value could finish an entity.
      if (need !== "text" && here.some((one) => one?.pending === "&"))
        text = text.replace(/^[^&]/u, entity);
      text ||= fillerOf(here, around);
    }
    return text;
  }

  const isPath = addresses.every(({ head, use }) => head === PATH && use !== "list");
  const isText =
    need === "text" && depth === 1 && !isUnquoted && !markups.some(({ pending }) => pending);
  return { convert, encode, isPlain: isText && isPath && !ways.some(looksAround) };
}

/** Whether a text would make an end tag, or the start or end of a comment, with the text around it. */
function joins(
  { mode, element, pending, hiding }: Markup,
  text: string,
  afters: string[],
): boolean {
  const start = (pending + text).toLowerCase();
  const startsTag = (tag: string): boolean => tag.startsWith(start) || start.startsWith(tag);
  if (mode === "raw" && pending[0] === "<" && [`</${element}`, "<!--", "<script"].some(startsTag))
    return true;
  if (mode === "bogus") return /^(--?|\[)/.test(text);
  const mayEnd = hiding || mode === "comment" || mode === "cdata";
  return (
    !!mayEnd &&
    /[-!\]]$/.test(text) &&
    afters.some((after) => /^[-!\]]*[>\ufffe\uffff]/.test(after))
  );
}

/** What an empty value has to be, so that an unquoted attribute does not take the next for its own. */
function fillerOf(layers: (Markup | undefined)[], around: Surroundings): string {
  const { befores, afters, isVague } = around;
  const mayBeEmpty = layers.some((layer) => layer?.isEmpty) && !befores.every(Boolean);
  if (!mayBeEmpty || !afters.some((after) => /^[\s"']/.test(after))) return "";
  const isWhole =
    layers.every((layer) => layer?.isEmpty) && afters.every((after) => /^[\s>]/.test(after));
  return isWhole && !isVague ? '""' : "&#32;";
}

function spoilsName(after: string): boolean {
  return /^[^\s=>]*["']/.test(after);
}

function needsName({ mode }: Markup, { befores, afters }: Surroundings): boolean {
  const starts = befores.some((before) => /(^|[\s/])$/.test(before));
  return (
    starts && afters.some((after) => (mode === "element" ? /^[^a-z\ufffe]/i : /^\s*=/).test(after))
  );
}

/** A value's text, if it makes a harmless name with whatever stands around it. */
function asName(text: string, states: Markup[], around: Surroundings): string | undefined {
  const word = text.trim().toLowerCase();
  const isSafe = ({ mode }: Markup, written: string, after: string): boolean => {
    const isElement = mode === "element";
    const before = written.replace(/.*[\s/]/s, "").toLowerCase();
    const rest = /^[^\s/>=\ufffe\uffff]*/.exec(after)?.[0].toLowerCase() ?? "";
    // The text around it was read as if the value were empty.
    const keepsMeaning = /\s$/.test(text) || isHarmless(before + rest, isElement);
    return (
      (text.length === word.length || !(isElement || before)) &&
      /^[a-z][\w.:-]*$/.test(before + word) &&
      keepsMeaning &&
      isHarmless(before + word, isElement) &&
      isHarmless(before + word + rest, isElement) &&
      !(after[rest.length] === UNKNOWN && mayMatter(before + word + rest))
    );
  };
  const afters = around.afters[0] === undefined ? [""] : around.afters;
  const passes = states.every((state) =>
    around.befores.every((before) => afters.every((after) => isSafe(state, before, after))),
  );
  return !word ? "" : passes ? text : undefined;
}
