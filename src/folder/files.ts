import { readFile } from "node:fs/promises";
import { decode } from "../core/decode.js";
import { DEFAULT_LIMITS, type Limits, limitError } from "../core/limits.js";
import { extensionOf, withoutExtension } from "../core/names.js";
import type { LoadOptions, Source } from "../core/source.js";
import { diskError, Folder } from "./folder.js";

export interface FilesOptions {
  /** @default ".tpl" */
  extension?: string;
  /**
   * The encoding of files that have no byte order mark.
   * @default "utf-8"
   */
  encoding?: string;
}

/** Reads templates from a folder. It reads no dotfile, and follows no link out of the folder. */
export function files(dir: string | URL, options: FilesOptions = {}): Source {
  const folder = new Folder(dir);
  const extension = extensionOf(options);
  return {
    extension,
    async load(
      name: string,
      { limits = DEFAULT_LIMITS }: LoadOptions = {},
    ): Promise<string | undefined> {
      const file = await readTemplate(folder, withoutExtension(name, extension), extension, limits);
      return file && decode(file.bytes, options.encoding);
    },
  };
}

export async function readTemplate(
  folder: Folder,
  name: string,
  extension: string,
  { templateBytes }: Limits,
): Promise<{ path: string; bytes: Buffer } | undefined> {
  const found = await folder.find(name + extension);
  // A link named like a template may lead to a file that is none.
  if (!found?.path.endsWith(extension)) return undefined;
  if (found.size > templateBytes) throw limitError("templateBytes", templateBytes);
  try {
    return { path: found.path, bytes: await readFile(found.path) };
  } catch (error) {
    throw diskError(error);
  }
}
