import type { Place } from "../core/errors.js";

export function byPlace(a: Place & { file: string }, b: Place & { file: string }): number {
  return a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1;
}

/** One line that editors and terminals turn into a link. */
export function describe({
  file,
  line,
  column,
  message,
}: Place & { file: string; message: string }): string {
  return `${file}:${line}:${column}: ${message}`;
}
