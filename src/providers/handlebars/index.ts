import Handlebars from "handlebars";
import { type HandlebarsOptions, type HandlebarsProvider, handlebars as on } from "./runtime.js";

export type { HandlebarsOptions, HandlebarsProvider };

/** Handlebars, with its partials loaded, limited and reported like any others. */
export function handlebars(options: HandlebarsOptions = {}): HandlebarsProvider {
  return on({ ...options, instance: modern(options.instance ?? Handlebars) });
}

/** An instance from before 4.5 lends its helpers and partials to the package's own. */
function modern(instance: typeof Handlebars): typeof Handlebars {
  if (!/^([0-3]|4\.[0-4])\./.test(instance.VERSION)) return instance;
  const { helpers, partials, decorators = Handlebars.decorators } = instance;
  return Object.assign(Handlebars.create(), { helpers, partials, decorators });
}
