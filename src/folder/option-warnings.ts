import { join } from "node:path";
import { quote } from "../core/errors.js";
import type { Folder } from "./folder.js";
import { ServerOnly } from "./server-only.js";
import { FOLDER_KEYS, isIn } from "./spelling.js";

/** The options that name something inside the views. */
interface Paths {
  layoutsDir?: string;
  partialsDir?: string;
  serverOnly?: readonly string[];
}

interface Views {
  folders: readonly Folder[];
  label: string;
  extension: string;
  options: Paths;
  list(): Map<string, Folder>;
}

/** For each folder of the options that is not there. `given` are the options as they were written. */
export function folderWarnings({ folders, options, label }: Views, given: Paths): string[] {
  return FOLDER_KEYS.filter((key) => options[key] && !isIn(folders, `${options[key]}`)).map(
    (key) => `"${key}" is ${quote(given[key])}, which is no folder inside ${label}.`,
  );
}

/** For what goes wrong only once pages load the views. */
export function pageWarnings(views: Views, given: Paths): string[] {
  const { partialsDir, serverOnly = [] } = views.options;
  const warnings = [given.serverOnly || []]
    .flat()
    .filter((_, index) => !matches(serverOnly[index] as string, views))
    .map(
      (entry) =>
        `"serverOnly" has ${quote(entry)}, which matches nothing in ${views.label} and so keeps nothing private.`,
    );
  if (partialsDir === given.partialsDir) return warnings;
  return [
    `A page cannot look at the disk, so give its resolver partialsDir: ${quote(partialsDir)}, not ${quote(given.partialsDir)}.`,
    ...warnings,
  ];
}

function matches(entry: string, views: Views): boolean {
  if (isIn(views.folders, entry, views.extension)) return true;
  const hidden = new ServerOnly([entry], views.folders, views.extension);
  try {
    return [...views.list()].some(([file, folder]) => hidden.has(join(folder.path, file)));
  } catch {
    // A folder that cannot be listed is no reason for a server not to start.
    return false;
  }
}
