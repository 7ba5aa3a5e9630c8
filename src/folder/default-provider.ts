import type { Provider } from "../core/template.js";
import { mustache } from "../providers/mustache/index.js";

export const HANDLEBARS_EXTENSIONS = [".hbs", ".handlebars"];

/** A tag that means something in Handlebars, and nothing or something else in Mustache. */
const HANDLEBARS_TAG =
  /\{\{\{?\s*(?:~|#[>*]|(?:else|this)\b|@|\.\.\/|#?[\w-]+\s+[^\s}])[^{}]*\}\}\}?/;

/** Mustache. In files that are named like Handlebars, it warns once if they are written in it. */
export function defaultProvider(
  extension: string,
  remedy = 'set the "provider" option to handlebars() from "viewhound/handlebars"',
): Provider {
  const provider = mustache();
  let hasWarned = !HANDLEBARS_EXTENSIONS.includes(extension);
  return {
    compile(text, name, limits) {
      const tag = hasWarned ? undefined : HANDLEBARS_TAG.exec(text)?.[0];
      if (tag) {
        hasWarned = true;
        console.warn(
          `viewhound: ${name}${extension} has ${tag}, but is read as Mustache. For Handlebars, ${remedy}.`,
        );
      }
      return provider.compile(text, name, limits);
    },
  };
}
