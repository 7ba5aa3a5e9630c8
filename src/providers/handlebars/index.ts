import Handlebars from "handlebars";
import { type HandlebarsOptions, type HandlebarsProvider, handlebars as on } from "./runtime.js";

export type { HandlebarsOptions, HandlebarsProvider };

/** Handlebars, with its partials loaded, limited and reported like any others. */
export function handlebars(options: HandlebarsOptions = {}): HandlebarsProvider {
  return on({ ...options, instance: options.instance ?? Handlebars });
}
