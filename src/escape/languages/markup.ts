import { HTML_INSIDE, isAmong, MEDIA, RAW_TEXT, shorten, URL_ATTRIBUTES } from "../words.js";
import { decode } from "./entities.js";
import { readScript, type Script, script } from "./script.js";
import { readStyle, type Style, style } from "./style.js";
import { readUrl, type Url, url } from "./url.js";

/** A place in HTML: a state of the standard's tokenizer, and what it must remember. */
export interface Markup {
  language: "markup";
  mode:
    | "text"
    | "open" // after `<`
    | "element" // in its name
    | "between"
    | "attribute" // in its name
    | "named" // after its name and a space
    | "equals"
    | "value"
    | "raw"
    | "comment"
    | "bogus"
    | "cdata";
  /** That of an end tag has its slash. */
  element: string;
  attribute: string;
  quote: string;
  /** The characters whose meaning the next ones decide. */
  pending: string;
  entity: string;
  /** What the element is, as a script's `type` says: after `=` while it is read, then after `;`. */
  type: string;
  /** From the outside in: `f` for an `<svg>` or `<math>`, and `h` for HTML inside one. */
  foreign: string;
  /** In a script: 1 after `<!--`, and 2 after a `<script` there, which hides the end tag. */
  hiding: number;
  /** Whether an unquoted attribute has had only values, which may be empty. */
  isEmpty: boolean;
  /** How an attribute starts, for as long as that may be JSON. */
  opening: string | null;
  /** How many documents it is inside. */
  depth?: number;
  /** The place in the language of the attribute or the element. */
  inner: Layer | null;
}

export type Layer = Markup | Script | Style | Url;

const SPACE = /[\t\n\f\r ]/;
const TYPE = /^(script type|link rel|meta http-equiv|(set|animate) attributename)$/;
const LEAVES_FOREIGN =
  /^([bipsu]|big|blockquote|body|br|center|code|d[dlt]|div|em|embed|h[1-6r]|head|img|li|listing|menu|meta|nobr|[ou]l|pre|ruby|small|span|strong|strike|su[bp]|table|tt|var)$/;

export function markup(foreign = ""): Markup {
  return {
    language: "markup",
    mode: "text",
    element: "",
    attribute: "",
    quote: "",
    pending: "",
    entity: "",
    type: "",
    foreign,
    hiding: 0,
    isEmpty: false,
    opening: null,
    inner: null,
  };
}

/** From the page's HTML in to the language that a value would stand in. */
export function layersOf(layer: Layer | null): Layer[] {
  return layer ? [layer, ...layersOf((layer as Markup).inner)] : [];
}

/** Moves on by a text. The empty one stands for a value. */
export function read(state: Markup, text: string): void {
  for (const char of text || [""]) readMarkup(state, char);
  for (const layer of layersOf(state) as Markup[]) {
    if (isAmong("attribute named between", layer.mode)) layer.attribute = shorten(layer.attribute);
    if (layer.mode === "element")
      layer.element = layer.element.replace(/[^/].*/s, (name) => (name[1] ? shorten(name) : name));
  }
}

function readMarkup(state: Markup, char: string): void {
  const { mode, quote } = state;
  const pending = state.pending + char;
  if (mode === "text") {
    if (char === "<") Object.assign(state, { mode: "open", pending: "" });
    else readContent(state, char);
  } else if (mode === "open") {
    readOpening(state, char);
  } else if (mode === "raw") {
    readRaw(state, char);
  } else if (mode === "comment") {
    state.pending = /(^<!-?|--!|--?)$/.exec(pending)?.[0] ?? "";
    if (/^(<!-?|--!?)>/.test(pending)) state.mode = "text";
  } else if (mode === "cdata") {
    state.pending = /\]?\]$/.exec(pending)?.[0] ?? "";
    if (pending === "]]>") state.mode = "text";
    readInner(state, char);
  } else if (mode === "bogus") {
    if (char === ">") state.mode = "text";
  } else if (mode !== "value") {
    readTag(state, char);
  } else if (quote ? char === quote : char === ">" || SPACE.test(char)) {
    const { element, foreign } = state;
    // The first of two attributes with one name counts.
    const type = state.type.replace(/^=/, ";");
    Object.assign(state, markup(foreign), { mode: "between", element, type });
    if (!quote) readTag(state, char);
  } else {
    if (char) state.isEmpty = false;
    readContent(state, char);
  }
}

function readOpening(state: Markup, char: string): void {
  const pending = state.pending + char;
  state.pending = "";
  if (/^\/?[a-z]?$/i.test(pending) && char !== "/") {
    Object.assign(state, markup(state.foreign), {
      mode: "element",
      element: pending.toLowerCase(),
    });
  } else if (pending === "!--") {
    state.mode = "comment";
    state.pending = "<!";
  } else if (pending === "![CDATA[" && state.foreign) {
    state.mode = "cdata";
  } else if (char && ["/", "!--", "![CDATA["].some((start) => start.startsWith(pending))) {
    state.pending = pending;
  } else {
    state.mode = /^[!?/]/.test(pending) ? "bogus" : "text";
    readContent(state, "<");
    readMarkup(state, char);
  }
}

function readTag(state: Markup, char: string): void {
  const { mode } = state;
  const isSelfClosing = state.pending === "/";
  state.pending = "";
  if (char === ">") {
    closeTag(state, isSelfClosing);
  } else if (SPACE.test(char)) {
    if (mode === "element") state.mode = "between";
    if (mode === "attribute") state.mode = "named";
  } else if (mode === "equals") {
    openValue(state);
    if (/["']/.test(char)) {
      state.quote = char;
    } else {
      state.isEmpty = true;
      readMarkup(state, char);
    }
  } else if (char === "/") {
    state.mode = "between";
    state.pending = char;
  } else if (mode === "element") {
    state.element += char.toLowerCase();
  } else if (char === "=" && mode !== "between") {
    state.mode = "equals";
  } else {
    state.attribute = (mode === "attribute" ? state.attribute : "") + char.toLowerCase();
    state.mode = "attribute";
  }
}

function openValue(state: Markup): void {
  state.mode = "value";
  state.inner = languageOf(state);
  if (TYPE.test(`${state.element} ${state.attribute}`) && !state.type) state.type = "=";
  else if (!state.inner) state.opening = "";
}

/** A section could nest documents without end. JSON is safe at any depth, as it has no `<` or `&`. */
function documentIn({ depth = 0 }: Markup): Layer {
  return depth < 2 ? { ...markup(), depth: depth + 1 } : script(true);
}

function languageOf(state: Markup): Layer | null {
  const { element, attribute, type } = state;
  const both = `${element} ${attribute}`;
  if (/^(on[a-z]{3}|(data-)?hx-on)/.test(attribute)) return script();
  if (attribute === "style") return style();
  if (attribute === "srcdoc") return documentIn(state);
  if (both === "meta content") return url(/refresh|\?/.test(type) ? "refresh" : "meta");
  const animatesLink = /^(set|animate) (to|from|values)$/.test(both) && /^$|href|\?/.test(type);
  if (animatesLink || attribute.endsWith("srcset")) return url("list");
  if (both !== "object data" && !isAmong(URL_ATTRIBUTES, attribute)) return null;
  const isMedia = /^(src|(xlink:)?href)$/.test(attribute)
    ? isAmong(MEDIA, element) || type.includes("icon")
    : isAmong("poster background", attribute);
  return url(isMedia ? "media" : "link");
}

function closeTag(state: Markup, isSelfClosing: boolean): void {
  const { element, type } = state;
  const name = element.replace("/", "");
  const opens = name === element && !isSelfClosing;
  let { foreign } = state;
  if (name === element && LEAVES_FOREIGN.test(name)) foreign = foreign.replace(/f+$/, "");
  const isForeign = foreign.endsWith("f");
  if (isAmong("svg math", name)) {
    if (opens) foreign = `${foreign}f`.slice(-6);
    else if (name !== element) foreign = foreign.replace(/fh?$/, "");
  } else if (isAmong(HTML_INSIDE, name)) {
    if (opens && isForeign) foreign += "h";
    else if (name !== element) foreign = foreign.replace(/h$/, "");
  }

  Object.assign(state, markup(foreign));
  if (!isAmong(RAW_TEXT, element) || (isForeign && isSelfClosing)) return;
  if (!isForeign) Object.assign(state, { mode: "raw", element });
  if (element === "style") state.inner = style();
  // A script of any other type is a template that the page will use as markup.
  if (element === "script") {
    const isJson = /json|map|rules|\?/.test(type);
    state.inner =
      isJson || /^.?\s*$|script|module|babel|jsx/.test(type) ? script(isJson) : documentIn(state);
  }
}

function readRaw(state: Markup, char: string): void {
  const { element, pending, hiding } = state;
  const endsName = /[\t\n\f\r />]/.test(char);
  state.pending = /(<!-?-?|<\/?[a-z]{0,8}|--?)$/.exec(pending + char.toLowerCase())?.[0] ?? "";
  readInner(state, char);
  if (endsName && pending === `</${element}` && hiding < 2) {
    Object.assign(state, markup(state.foreign), { mode: "element", element: `/${element}` });
    readTag(state, char);
  } else if (element === "script") {
    if (state.pending === "<!--") state.hiding ||= 1;
    else if (char === ">" && pending.endsWith("--")) state.hiding = 0;
    else if (hiding && endsName && /^<\/?script$/.test(pending))
      state.hiding = pending[1] === "/" ? 1 : 2;
  }
}

/** Text or an attribute's value, where entities count. */
function readContent(state: Markup, char: string): void {
  const { entity } = state;
  if (!state.inner && state.opening === null && !state.type) return;
  const goesOn = char && /^&(#\w{0,32}|\w{0,8})$/.test(entity + char);
  state.pending = char ? "" : state.pending || entity.slice(0, 1);
  state.entity = goesOn ? entity + char : char === "&" ? char : "";
  if (goesOn) return;
  for (const one of decode(entity + (state.entity ? "" : char))) readDecoded(state, one);
  if (!char) readDecoded(state, char);
}

function readDecoded(state: Markup, char: string): void {
  const { opening, attribute } = state;
  if (opening !== null) {
    const start = opening + char.trim();
    // Whoever writes JSON into an attribute has to put it in single quotes.
    const isList = !char && start === "[" && state.quote === "'" && /^(data|hx)-/.test(attribute);
    const isJson = isList || /^[[{]["']/.test(start);
    const isCode = start === "js:" && /hx-/.test(attribute);
    if (isJson || isCode) state.inner = script(isJson);
    const mayBecome = !state.inner && /^([[{][[{\d,.-]?|js?)?$/.test(start);
    state.opening = mayBecome ? start.replace(/^([[{])./, "$1") : null;
  } else if (state.type[0] === "=") {
    state.type = (state.type + (char.toLowerCase() || "?")).slice(0, 40);
  }
  readInner(state, char);
}

function readInner({ inner }: Markup, char: string): void {
  if (inner?.language === "markup") readMarkup(inner, char);
  if (inner?.language === "script") readScript(inner, char);
  if (inner?.language === "style") readStyle(inner, char);
  if (inner?.language === "url") readUrl(inner, char);
}
