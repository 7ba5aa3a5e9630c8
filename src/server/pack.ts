import { join } from "node:path";
import { FORMAT_VERSION, PACK_TYPE, type Pack } from "../core/formats.js";
import { BUNDLE_FACTOR } from "../core/limits.js";
import type { ViewFolder } from "../folder/view-folder.js";
import { Representation } from "./representation.js";

/** An answer, and every path whose change would change it. */
export interface Built {
  representation: Representation;
  paths: Set<string>;
}

/** Reads a template as plain text, or as a pack with all its partials. */
export async function represent(
  views: ViewFolder,
  name: string,
  asPack: boolean,
): Promise<Built | undefined> {
  const paths = new Set<string>();
  const read = async (wanted: string): Promise<Buffer | undefined> => {
    const expected = join(views.folder.path, wanted + views.extension);
    paths.add(expected).add(join(views.folder.path, (wanted + views.extension).normalize("NFD")));
    const file = await views.read(wanted);
    if (file) paths.add(file.path);
    return file?.bytes;
  };

  const bytes = await read(name);
  if (!bytes) return undefined;
  const text = orNothing(() => views.decode(bytes));
  // Bytes that do not decode go out as they are. The client decodes them, or says why it cannot.
  if (text === undefined) return { representation: new Representation("text/plain", bytes), paths };
  // A client with the same `encoding` would misread text that had been turned into UTF-8.
  const representation = asPack
    ? new Representation(
        `${PACK_TYPE}; charset=utf-8`,
        JSON.stringify(await pack(views, name, text, read)),
      )
    : new Representation(
        `text/plain; charset=${views.encoding ?? "utf-8"}`,
        views.encoding ? bytes : text,
      );
  return { representation, paths };
}

/** A partial with any fault is left out. The client then asks for it, and reports it precisely. */
async function pack(
  views: ViewFolder,
  name: string,
  text: string,
  read: (name: string) => Promise<Buffer | undefined>,
): Promise<Pack> {
  const { templates: maxCount, templateBytes } = views.limits;
  const texts = new Map([[name, text]]);
  const seen = new Set([name]);
  let room = templateBytes * BUNDLE_FACTOR - sizeOf(name, text) - sizeOf(name, "");

  for (const [from, source] of texts) {
    for (const written of orNothing(() => views.compile(source, from).partials) ?? []) {
      const partial = orNothing(() => views.nameOf(written, from));
      if (partial === undefined || seen.has(partial) || seen.size >= maxCount || room < 0) continue;
      seen.add(partial);
      const bytes = await read(partial).catch(() => undefined);
      const content = bytes && orNothing(() => views.decode(bytes));
      if (content === undefined) continue;
      room -= sizeOf(partial, content);
      if (room >= 0) texts.set(partial, content);
    }
  }
  return { version: FORMAT_VERSION, name, templates: Object.fromEntries(texts) };
}

/** At least what an entry takes in a pack. */
function sizeOf(name: string, text: string): number {
  return Buffer.byteLength(JSON.stringify({ name, text }));
}

function orNothing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
