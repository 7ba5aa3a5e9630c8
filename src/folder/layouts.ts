import { normalizeName } from "../core/names.js";
import type { ViewFolder } from "./view-folder.js";

const LAYOUT = /\{\{~?!<\s*([^\s}~]+)\s*~?\}\}/.source;
const ESCAPED = /(?<!\\)\\\{\{/.source;
const LONG_COMMENT = /\{\{~?!--.*?(?:--~?\}\}|$)/.source;
const COMMENT = /\{\{~?!.*?(?:\}\}|$)/.source;

/** A template's `{{!< name}}`, unless that is escaped or stands inside another comment. */
export function layoutComment(text: string): { written: string; offset: number } | undefined {
  // In Mustache, `{{!--` needs no dashes at its end.
  const long = /--~?\}\}/.test(text) ? [LONG_COMMENT] : [];
  const tags = new RegExp([LAYOUT, ESCAPED, ...long, COMMENT].join("|"), "gs");
  for (const { 1: written, index } of text.matchAll(tags))
    if (written) return { written, offset: index };
  return undefined;
}

/** The name of a layout as a comment in `from`, or else a local or the configuration, gives it. */
export function layoutName(
  written: string,
  { extension, options }: ViewFolder,
  from?: string,
): string {
  const { layoutsDir = "" } = options;
  return normalizeName(written, from ?? normalizeName(`${layoutsDir}/_`), extension, layoutsDir);
}

/** As written. `main` is express-handlebars' default and `layout` that of hbs, and may be absent. */
export function defaultLayoutOf(views: ViewFolder): string | undefined {
  const { defaultLayout } = views.options;
  if (defaultLayout !== undefined && defaultLayout !== "layout") return defaultLayout || undefined;
  const written = defaultLayout ?? "main";
  return views.find(layoutName(written, views)) ? written : undefined;
}
