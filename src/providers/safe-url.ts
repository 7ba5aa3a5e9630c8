import { escapeHtml, unescapeHtml } from "../core/escape.js";

const ALLOWED = ["http:", "https:", "mailto:", "tel:"];

/**
 * Lets a URL pass if it is relative, or for the web, mail or a phone, and gives `about:blank` for any
 * other. Call it on a value, or make it a Mustache global or a Handlebars helper.
 * @example <a href="{{#safeUrl}}{{link}}{{/safeUrl}}">, or in Handlebars <a href="{{safeUrl link}}">
 */
export function safeUrl(value: unknown, render?: unknown): string {
  if (typeof render === "function") return escapeHtml(safeUrl(unescapeHtml(render(value))));
  // mustache.js first asks a function for the lambda that it stands for.
  // biome-ignore lint/complexity/noArguments: a missing value is not the same as none
  if (arguments.length === 0) return safeUrl as never;
  if (Object(value).fn) throw new TypeError("In Handlebars, write {{safeUrl link}} and no block.");
  const url = `${value ?? ""}`;
  const base = "https://relative.invalid/";
  return URL.canParse(url, base) && ALLOWED.includes(new URL(url, base).protocol)
    ? url
    : "about:blank";
}
