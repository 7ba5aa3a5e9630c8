import { escapeHtml, unescapeHtml } from "../core/escape.js";
import { GUARD } from "../core/globals.js";
import { isSafeUrl } from "../core/urls.js";

function guard(value: unknown, render?: unknown): string {
  if (typeof render === "function") return escapeHtml(guard(unescapeHtml(render(value))));
  // mustache.js first asks a function for the lambda that it stands for.
  // biome-ignore lint/complexity/noArguments: a missing value is not the same as none
  if (arguments.length === 0) return guard as never;
  if (typeof Object(value).fn === "function")
    throw new TypeError("In Handlebars, write {{safeUrl link}} and no block.");
  const url = `${value ?? ""}`;
  return isSafeUrl(url) ? url : "about:blank";
}

/**
 * Lets a URL pass if it is relative, or for the web, mail or a phone, and gives `about:blank` for any
 * other. Call it on a value, or make it a Mustache global or a Handlebars helper. No data can hide it.
 * @example <a href="{{#safeUrl}}{{link}}{{/safeUrl}}">, or in Handlebars <a href="{{safeUrl link}}">
 */
export const safeUrl: typeof guard = /* @__PURE__ */ Object.assign(guard, { [GUARD]: true });
