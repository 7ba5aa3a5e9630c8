import type { Way } from "../../escape/escaper.js";
import type { Markup } from "../../escape/languages/markup.js";
import type { Url } from "../../escape/languages/url.js";
import { parse } from "../../escape/positions.js";
import type { Sighting } from "./values.js";

/** What a value can do where it stands. Both follow the value's tag in a message. */
export interface Danger {
  fault: string;
  remedy: string;
  /** Whether it is one of the many of a site that takes its links from the data. */
  isLink?: boolean;
  /** Whether `byContext` would take it away. */
  isByContext: boolean;
}

/** The text of the template on either side of the tag, as far as it may matter. */
export interface Neighbours {
  before: string;
  after: string;
}

const LINKS = /^(href|src|action|formaction|xlink:href|data)$/;
const ELSEWHERE = "Put it into a data-* attribute, and read it from there.";
const PER_KEY: Record<string, string> = {
  "data-module-options": "data-module-option",
  "data-action-params": "data-action-param",
};

/** Why its escaping does not protect a value, on any of the ways that lead to it. */
export function dangerOf(sighting: Sighting, neighbours: Neighbours): Danger | undefined {
  const { spot, escaping } = sighting;
  if (escaping === "none") return undefined;
  const isRaw = spot.step.kind === "raw";
  const usesContext = escaping === "context";
  const positions = parse(spot.entries);
  for (const [i, way] of spot.ways.entries()) {
    const isFirst = !positions[i]?.[1];
    const left = isRaw ? rawDanger(way) : addressDanger(way, isFirst, usesContext);
    if (left) return { fault: left[0], remedy: left[1], isByContext: false };
    if (usesContext) continue;
    const found = isRaw ? undefined : (codeDanger(way, neighbours) ?? tagDanger(way, sighting));
    if (found) return { fault: found[0], remedy: found[1], isByContext: true };
    const link = !isRaw && isFirst && !sighting.isGuarded && linkDanger(way, neighbours);
    if (link) return { fault: link[0], remedy: link[1], isByContext: true, isLink: true };
  }
  return undefined;
}

type Found = [fault: string, remedy: string] | undefined;

/** The innermost HTML that is a page's own, or will be. That of a `srcdoc` is a danger in itself. */
function pageOf(way: Way): [page: Markup, language: string | undefined] {
  const [outer, next] = way as Markup[];
  const page = (outer?.mode !== "value" && next?.language === "markup" ? next : outer) as Markup;
  return [page, page.inner?.language];
}

function rawDanger(way: Way): Found {
  const [{ mode }, language] = pageOf(way);
  const remedy = "Use two braces, or make sure that no data can be in it.";
  if (mode === "value" || mode === "attribute" || mode === "element")
    return ["is raw inside a tag, where it can add any attribute.", remedy];
  if (language === "script") return ["is raw in a <script>, where it becomes code.", remedy];
  return language
    ? ["is raw in a <style>, where it can add any CSS or markup.", remedy]
    : undefined;
}

/** No escaping says whose code a URL leads to. */
function addressDanger(way: Way, isFirst: boolean, usesContext: boolean): Found {
  const [{ element, attribute, inner }, language] = pageOf(way);
  const loadsCode = element === "script" || (usesContext && element === "base");
  if (!loadsCode || language !== "url" || !/(^src|href)$/.test(attribute) || !isFirst)
    return undefined;
  const url = inner as Url;
  // After a fixed host, or some letters, it is the path that the template means.
  if (!/^(\\|\/\/|z:)?$/.test(url.head)) return undefined;
  const owner = element === "script" ? "a script's" : "the base's";
  return [
    `is at the start of ${owner} ${attribute}, so it can load any code.`,
    "Start with a fixed path, such as /assets/.",
  ];
}

function codeDanger(way: Way, { before }: Neighbours): Found {
  const [{ mode, attribute, inner }, language] = pageOf(way);
  if (language === "markup")
    return ["is in srcdoc, where it becomes markup again.", "Load the frame from a URL."];
  if (language === "style") {
    return [
      `is in ${mode === "value" ? "style" : "<style>"}, where it can add any CSS.`,
      "Choose a class by it, or set the property from a module.",
    ];
  }
  if (language === "url" && (inner as Url).inner)
    return ["is in a javascript: URL, where it becomes code.", ELSEWHERE];
  if (language !== "script") return undefined;
  if (mode !== "value")
    return ["is in a <script>, where HTML escaping does not protect.", ELSEWHERE];
  if (/^(on|(data-)?hx-on)/.test(attribute)) {
    return [
      `is in the event attribute ${attribute}, where it becomes code.`,
      "Use data-actions, with the value in data-action-param-*.",
    ];
  }
  // A list of nothing but values is the data's own anyway.
  if (/'\s*\[[^"']*$/.test(before)) return undefined;
  const perKey = PER_KEY[attribute];
  return [
    "is inside JSON, where a quote in it can add entries.",
    perKey
      ? `Give it an attribute of its own: ${perKey}-name="…".`
      : "Stringify the whole value in your code.",
  ];
}

function tagDanger(way: Way, { spot }: Sighting): Found {
  const [{ mode, quote, element, attribute }] = pageOf(way);
  if (mode === "value" && !quote) {
    return [
      "is in an unquoted attribute, where a space in it starts another.",
      `Put quotes around the value of ${attribute}.`,
    ];
  }
  const remedy = "Choose among fixed names with sections.";
  const runsCode = ["script", "iframe", "object", "embed"].some((one) => one.startsWith(element));
  if (mode === "element" && runsCode)
    return ["is in an element's name, so it can make a <script>.", remedy];
  // Its own `=` is escaped, so it can make code only of a value that the template has.
  const takesValue = spot.afters.some((after) => /^[^\s"'>=]*\s*=/.test(after));
  return (mode === "attribute" || mode === "element") && takesValue
    ? ["is in an attribute's name, so it can make an event attribute.", remedy]
    : undefined;
}

function linkDanger(way: Way, { after }: Neighbours): Found {
  const [{ element, attribute, type, inner }, language] = pageOf(way);
  if (language !== "url" || (inner as Url).head) return undefined;
  const isLink = (inner as Url).use === "link" && LINKS.test(attribute);
  const animatesLink = (inner as Url).use === "list" && type.includes("href");
  const rel = type || /^[^>]*?\srel\s*=\s*("[^"]*"|'[^']*'|[^\s>]+)/i.exec(after)?.[1];
  const loadsNothing = element === "link" && rel && !/stylesheet|import|[?{]/i.test(rel);
  if (!(isLink || animatesLink) || loadsNothing) return undefined;
  return [
    `is at the start of ${attribute}, where javascript: passes escaping.`,
    'Start with a fixed path, or make safeUrl from "viewhound" a global or helper, and pass the value through it.',
  ];
}
