import { bundleOf, type Library, sizeOf } from "../server/bundle.js";
import type { Checked, Survey } from "./check.js";

// A larger partial is worth a request of its own, and a copy for each view would bloat a build.
const MAX_COPIED_BYTES = 16 * 1024;

/** The templates that a page may load, sorted by name. */
export function publicTemplates({ templates, hidden }: Survey): Map<string, Checked> {
  const names = [...templates.keys()].filter((name) => !hidden.has(name));
  return new Map(names.sort().map((name) => [name, templates.get(name) as Checked]));
}

/** Those templates, to be bundled. */
export function libraryOf(templates: Map<string, Checked>): Library {
  const sizes = new Map([...templates].map(([name, { text }]) => [name, sizeOf(name, text)]));
  return {
    partialsOf: (name) =>
      [...(templates.get(name)?.partials.values() ?? [])].filter((one) => templates.has(one)),
    sizeOf: (name) => sizes.get(name),
  };
}

/** The bundle of each view that is worth one: it has partials, and no other template includes it. */
export function bundlesOf(survey: Survey): Map<string, string[]> {
  const templates = publicTemplates(survey);
  const library = libraryOf(templates);
  const { partialsOf } = library;
  const views = new Set(templates.keys());
  for (const name of templates.keys())
    for (const partial of partialsOf(name)) if (partial !== name) views.delete(partial);

  const bundles = new Map<string, string[]>();
  for (const view of views) {
    const sizeOf = (name: string): number | undefined => {
      const size = library.sizeOf(name) as number;
      return name === view || size <= MAX_COPIED_BYTES ? size : undefined;
    };
    const names = bundleOf(view, { partialsOf, sizeOf }, survey.views.limits);
    if (names.length > 1) bundles.set(view, names);
  }
  return bundles;
}

/** The other partials that a bundle's templates name, which a page is to ask for at the same time. */
export function besideOf(names: string[], templates: Map<string, Checked>): string[] {
  const named = new Set(
    names.flatMap((name) => [...(templates.get(name)?.partials.values() ?? [])]),
  );
  for (const name of names) named.delete(name);
  return [...named].filter((name) => templates.has(name));
}
