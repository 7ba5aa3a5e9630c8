import { BUNDLE_FACTOR, type Limits } from "../core/limits.js";

/** Templates, as far as a bundle needs to know them. */
export interface Library {
  /** The partials that a template names, from the root. */
  partialsOf(name: string): Iterable<string>;
  /** The room that a template takes, or `undefined` to leave it out. Asked once for each name. */
  sizeOf(name: string): number | undefined;
}

/**
 * The names that travel with a view: its own, and then its partials level by level, for as long as
 * a page would accept them in one answer. The page asks for the rest by itself.
 */
export function bundleOf(view: string, library: Library, limits: Limits): string[] {
  const names = [view];
  const seen = new Set(names);
  // A pack has the view's name twice.
  let room = limits.templateBytes * BUNDLE_FACTOR - (library.sizeOf(view) ?? 0) - sizeOf(view, "");
  for (const name of names) {
    for (const partial of library.partialsOf(name)) {
      if (seen.has(partial)) continue;
      if (seen.size >= limits.templates) return names;
      seen.add(partial);
      const size = library.sizeOf(partial);
      if (size === undefined) continue;
      room -= size;
      if (room < 0) return names;
      names.push(partial);
    }
  }
  return names;
}

/** At least what a template takes in a pack. */
export function sizeOf(name: string, text: string): number {
  return Buffer.byteLength(JSON.stringify({ name, text }));
}
