import { FILLER, type Mark, SIGNS } from "./marks.js";
import type { Region } from "./regions.js";

const URLS = /^(href|src|action|formaction|xlink:href)$/;
const CLOSED_SECTION = new RegExp(
  `${SIGNS.open}[^${SIGNS.open}${SIGNS.close}]*${SIGNS.close}`,
  "g",
);
const EARLIER_BRANCH = new RegExp(`${SIGNS.open}[^${SIGNS.open}]*${SIGNS.otherwise}`, "g");

/** Why escaping does not protect the value in this region, with the remedy, if it does not. */
export function dangerOf(value: Mark, region: Region, isSafeUrl: boolean): string | undefined {
  const { name, element, text, start, isQuoted } = region;
  const elsewhere = "Put it into a data-* attribute, and read it from there.";
  if (name === "<script>")
    return `is in a <script>, where HTML escaping does not protect. ${elsewhere}`;
  if (/^on[a-z]{3}/.test(name))
    return `is in the event attribute ${name}, where it becomes code. Use data-actions, with the value in data-action-param-*.`;
  if (name === "srcdoc")
    return "is in srcdoc, where it becomes markup again. Load the frame from a URL.";
  if (name === "style" || name === "<style>")
    return `is in ${name}, where it can add any CSS. Choose a class by it, or set the property from a module.`;
  if (!isQuoted)
    return `is in an unquoted attribute, where a space in it starts another. Put quotes around the value of ${name}.`;

  const around = text.slice(0, value.start - start) + text.slice(value.end - start);
  const perKey = {
    "data-module-options": "data-module-option",
    "data-action-params": "data-action-param",
  }[name];
  if (perKey && /^\s*\{/.test(around.replace(/[^ -~]/g, "")))
    return `is inside JSON, where a quote in it can add keys. Give it an attribute of its own: ${perKey}-name="…".`;
  if (name.startsWith("data-module-option-") && /^\s*(\{|\[\s*")/.test(text))
    return "is inside JSON, where a quote in it can add entries. Stringify the whole value in your code.";
  if (!URLS.test(name) && !(element === "object" && name === "data")) return undefined;
  if (/^\s*javascript:/i.test(text))
    return `is in a javascript: URL, where it becomes code. ${elsewhere}`;
  if (!canBeFirst(text.slice(0, value.start - start))) return undefined;
  if (element === "script")
    return `is at the start of a script's ${name}, so it can load any code. Start with a fixed path.`;
  return isSafeUrl
    ? undefined
    : `is at the start of ${name}, where javascript: passes escaping. Start with a fixed path, or make safeUrl from "viewhound" a global or helper, and pass the value through it.`;
}

/** Whether all of the text before a value may be left out. */
function canBeFirst(before: string): boolean {
  let rest = before.replaceAll(FILLER, "");
  for (let last = ""; rest !== last; ) {
    last = rest;
    rest = rest.replace(CLOSED_SECTION, "");
  }
  return !rest.replace(EARLIER_BRANCH, "").replaceAll(SIGNS.open, "").trim();
}
