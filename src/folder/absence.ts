import { lstatSync } from "node:fs";
import { extname, join } from "node:path";
import { quote } from "../core/errors.js";
import { withoutExtension } from "../core/names.js";
import { attempt, entriesOf, type Folder, pathInside, real } from "./folder.js";

/** A folder's entries in lower case: its folders, and its files with and without their extension. */
interface Index {
  folders: Map<string, string>;
  files: Map<string, string>;
  stems: Map<string, string>;
}

/** Tells why templates are absent. It reads a folder once, so make a new one for each job. */
export class Absences {
  readonly #folders: readonly Folder[];
  readonly #extension: string;
  readonly #indexes = new Map<string, Index>();

  constructor(folders: readonly Folder[], extension: string) {
    this.#folders = folders;
    this.#extension = extension;
  }

  /** If a folder has something like the template that it lacks, a sentence on why that is not it. */
  causeOf(name: string): string | undefined {
    return this.#folders
      .map((folder) => whyUnread(folder, name + this.#extension) ?? this.#twinOf(name, folder))
      .find(Boolean);
  }

  #twinOf(name: string, folder: Folder): string | undefined {
    const extension = this.#extension;
    const segments = name.toLowerCase().split("/");
    const base = segments.pop() as string;
    const above: string[] = [];
    for (const segment of segments) {
      const inner = this.#indexOf(join(folder.path, ...above)).folders.get(segment);
      if (!inner) return undefined;
      above.push(inner);
    }
    const { files, stems } = this.#indexOf(join(folder.path, ...above));
    const sameLetters = files.get(base + extension.toLowerCase());
    if (sameLetters?.endsWith(extension))
      return `Did you mean ${quote([...above, withoutExtension(sameLetters, extension)].join("/"))}? The letter case differs.`;
    const twin = sameLetters ?? stems.get(base);
    return (
      twin &&
      `There is ${join(folder.label, ...above, twin)}, but the "extension" option is ${quote(extension)}.`
    );
  }

  #indexOf(dir: string): Index {
    let index = this.#indexes.get(dir);
    if (index) return index;
    index = { folders: new Map(), files: new Map(), stems: new Map() };
    // Backwards, so that the first of two alike stays.
    for (const entry of entriesOf(dir).reverse()) {
      const lower = entry.name.toLowerCase();
      if (!entry.isFile()) index.folders.set(lower, entry.name);
      if (entry.isDirectory()) continue;
      index.files.set(lower, entry.name);
      index.stems.set(withoutExtension(lower, extname(lower)), entry.name);
    }
    this.#indexes.set(dir, index);
    return index;
  }
}

/** For a file that is there by its very name. */
function whyUnread(folder: Folder, file: string): string | undefined {
  if (!attempt(() => lstatSync(join(folder.path, file), { throwIfNoEntry: false })))
    return undefined;
  const shown = join(folder.label, file);
  const path = real(join(folder.path, file));
  if (/(^|\/)\./.test(file))
    return `${shown} is a dotfile, or inside one, and those are never read.`;
  if (!path) return `${shown} is a link that leads nowhere.`;
  if (pathInside(real(folder.path) as string, path) === undefined && !folder.find(file))
    return `${shown} lies behind a link out of the folder. To allow that, set the "followLinks" option.`;
  return `${shown} is a folder, or a link to a file that is hidden or no template.`;
}
