const warned = new Set<string>();

/** Prints a warning, unless one with the same key has been printed before. */
export function warnOnce(warning: string, key = warning): void {
  if (!warned.has(key)) console.warn(`viewhound: ${warning}`);
  warned.add(key);
}
