import { readFileSync } from "node:fs";
import { join } from "node:path";
import { entriesOf } from "../folder/folder.js";
import type { Survey } from "./check.js";

const SCRIPT = /(?<!\.d)\.([cm]?[jt]s|[jt]sx)$/;
const NOT_SOURCE = /^(\.|(node_modules|dist|build|out|coverage)$)/;
/** The view's name in a render, which `send` has after the response. */
const CALLED = /(?<=\b(?:render\w*|stream|send)\(\s*(?:[\w.]+\s*,\s*)?["'`])[^"'`\n]+/g;
const WORD = /[^\s"'`,:;=(){}[\]]+|(?<=["'`])[^"'`\n]+/g;

/**
 * The names that `resolveName` turns into those of other views, each with its view, sorted. A
 * function cannot be run backwards, so it is asked about each name that the project may use.
 */
export function aliasesOf({ views, files }: Survey, root?: string): [string, string][] {
  const { resolveName } = views.options;
  if (!resolveName) return [];
  const candidates = new Set([
    ...[...files.keys()].flatMap(tailsOf),
    ...(`${resolveName}`.match(WORD) ?? []),
    ...(root === undefined ? [] : namesIn(root)),
  ]);
  return [...candidates].sort().flatMap((alias): [string, string][] => {
    try {
      const name = views.nameOf(alias);
      return name !== alias && files.has(name) && resolveName(alias) !== alias
        ? [[alias, name]]
        : [];
    } catch {
      // A word that is no name.
      return [];
    }
  });
}

/** For "a/b/c": itself, "b/c" and "c". */
function tailsOf(name: string): string[] {
  return name.split("/").map((_, index, segments) => segments.slice(index).join("/"));
}

/** The names that a folder's scripts render, and every word of its configuration. */
function namesIn(dir: string): string[] {
  try {
    return entriesOf(dir).flatMap((entry) => {
      const path = join(dir, entry.name);
      if (entry.isDirectory()) return NOT_SOURCE.test(entry.name) ? [] : namesIn(path);
      if (!entry.isFile() || !SCRIPT.test(entry.name)) return [];
      const pattern = entry.name.startsWith("viewhound.config.") ? WORD : CALLED;
      return readFileSync(path, "utf8").match(pattern) ?? [];
    });
  } catch {
    // A project may have a folder that is closed to us, such as a database's.
    return [];
  }
}
