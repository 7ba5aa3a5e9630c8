import { BUNDLE_FACTOR } from "../core/limits.js";
import { sizeOf } from "../server/pack.js";
import type { Checked, Survey } from "./check.js";

/** The templates that a page may load, sorted by name. */
export function publicTemplates({ templates, hidden }: Survey): Map<string, Checked> {
  const names = [...templates.keys()].filter((name) => !hidden.has(name));
  return new Map(names.sort().map((name) => [name, templates.get(name) as Checked]));
}

/**
 * Each view that is worth one file with all its partials, and their names, its own first: one that
 * has partials, and that no other template includes. What passes a limit is left to load singly.
 */
export function bundlesOf(survey: Survey): Map<string, string[]> {
  const templates = publicTemplates(survey);
  const { limits } = survey.views;
  const below = (name: string): string[] =>
    [...(templates.get(name) as Checked).partials.values()].filter(
      (other) => other !== name && templates.has(other),
    );
  const sizes = new Map([...templates].map(([name, { text }]) => [name, sizeOf(name, text)]));
  const included = new Set([...templates.keys()].flatMap(below));

  const bundles = new Map<string, string[]>();
  for (const view of templates.keys()) {
    if (included.has(view)) continue;
    const names = new Set([view]);
    let room = limits.templateBytes * BUNDLE_FACTOR - 2 * (sizes.get(view) as number);
    for (const name of names) {
      for (const partial of below(name)) {
        const size = sizes.get(partial) as number;
        if (names.has(partial) || size > room || names.size >= limits.templates) continue;
        names.add(partial);
        room -= size;
      }
    }
    if (names.size > 1) bundles.set(view, [...names]);
  }
  return bundles;
}
