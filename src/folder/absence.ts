import { lstatSync } from "node:fs";
import { extname, join } from "node:path";
import { quote } from "../core/errors.js";
import { attempt, entriesOf, type Folder, pathInside, real } from "./folder.js";

/** If a folder has something like the template that it lacks, a sentence on why that is not it. */
export function causeOfAbsence(
  folder: Folder,
  name: string,
  extension: string,
): string | undefined {
  const file = name + extension;
  const shown = join(folder.label, file);
  if (attempt(() => lstatSync(join(folder.path, file)))) {
    const path = real(join(folder.path, file));
    if (/(^|\/)\./.test(file))
      return `${shown} is a dotfile, or inside one, and those are never read.`;
    if (!path) return `${shown} is a link that leads nowhere.`;
    if (pathInside(real(folder.path) as string, path) === undefined && !folder.find(file))
      return `${shown} lies behind a link out of the folder. To allow that, set the "followLinks" option.`;
    return `${shown} is a folder, or a link to a file that is hidden or no template.`;
  }

  const segments = name.toLowerCase().split("/");
  const base = segments.pop();
  const above: string[] = [];
  for (const segment of segments) {
    const entry = entriesOf(join(folder.path, ...above)).find(
      (other) => other.name.toLowerCase() === segment,
    );
    if (!entry) return undefined;
    above.push(entry.name);
  }
  const twins = entriesOf(join(folder.path, ...above))
    .filter((entry) => !entry.isDirectory())
    .map((entry) => entry.name);
  const sameLetters = twins.find((twin) => twin.toLowerCase() === base + extension.toLowerCase());
  if (sameLetters?.endsWith(extension))
    return `Did you mean ${quote([...above, sameLetters.slice(0, -extension.length)].join("/"))}? The letter case differs.`;
  const twin =
    sameLetters ??
    twins.find(
      (other) => other.slice(0, -extname(other).length || undefined).toLowerCase() === base,
    );
  return (
    twin &&
    `There is ${join(folder.label, ...above, twin)}, but the "extension" option is ${quote(extension)}.`
  );
}
