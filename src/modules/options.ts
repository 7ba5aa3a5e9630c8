import { quote } from "../core/errors.js";
import { jsonOf } from "./attributes.js";
import type { ModuleClass } from "./module.js";
import { staticsOf } from "./registry.js";

export type Options = Record<string, unknown>;

/** The application's defaults, then the behaviors', the module's and the element's own. */
export function optionsOf(
  element: Element,
  parts: readonly ModuleClass[],
  defaults: object | undefined,
): Options {
  const statics = [...parts].reverse().flatMap((Part) => staticsOf(Part, "options"));
  return { ...Object.assign({}, defaults, ...statics), ...jsonOf(element, "data-module-options") };
}

export function checkRequired(options: Options, parts: readonly ModuleClass[]): void {
  for (const key of parts.flatMap((Part) => staticsOf(Part, "required").flat())) {
    if (options[key] === undefined || options[key] === null) {
      throw new Error(`the option ${quote(key)} is required; give it in data-module-options.`);
    }
  }
}
