import { distance } from "fastest-levenshtein";

// Each search reads every name. Past this many, a folder has a bigger problem than typos.
const MAX_SEARCHES = 100;

/** Gives a function that says, for a name that does not exist, which one was probably meant. */
export function suggester(names: readonly string[]): (name: string) => string {
  const byLowerCase = new Map(names.map((name) => [name.toLowerCase(), name]));
  const searched = new Map<string, string | undefined>();

  return (name) => {
    const sameLetters = byLowerCase.get(name.toLowerCase());
    if (sameLetters) return ` Did you mean "${sameLetters}"? The letter case differs.`;
    if (!searched.has(name) && searched.size < MAX_SEARCHES)
      searched.set(name, nearest(name, names));
    const meant = searched.get(name);
    return meant ? ` Did you mean "${meant}"?` : "";
  };
}

function nearest(name: string, names: readonly string[]): string | undefined {
  let best: string | undefined;
  let bound = name.length < 4 ? 2 : Math.min(4, 3 + Math.floor(name.length / 12));
  for (const other of names) {
    const edits = Math.abs(other.length - name.length) < bound ? distance(name, other) : bound;
    if (edits < bound) [best, bound] = [other, edits];
  }
  const base = (path: string): string => path.slice(path.lastIndexOf("/") + 1);
  return best ?? names.find((other) => base(other) === base(name));
}
