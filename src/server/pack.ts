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
export function represent(views: ViewFolder, name: string, asPack: boolean): Built | undefined {
  const hidden = views.serverOnly();
  const paths = new Set(hidden.paths);
  const read = (wanted: string): Buffer | undefined => {
    const file = wanted + views.extension;
    for (const { path } of views.folders)
      paths.add(join(path, file)).add(join(path, file.normalize("NFD")));
    const found = views.read(wanted, views.limits, hidden);
    if (found) paths.add(found.path);
    return found?.bytes;
  };

  const bytes = read(name);
  if (!bytes) return undefined;
  const text = orNothing(() => views.decode(bytes));
  // Bytes that do not decode go out as they are. The client decodes them, or says why it cannot.
  if (text === undefined) return { representation: new Representation("text/plain", bytes), paths };
  // A client with the same `encoding` would misread text that had been turned into UTF-8.
  const { encoding } = views.options;
  const representation = asPack
    ? new Representation(
        `${PACK_TYPE}; charset=utf-8`,
        JSON.stringify(pack(views, name, text, read)),
      )
    : new Representation(`text/plain; charset=${encoding ?? "utf-8"}`, encoding ? bytes : text);
  return { representation, paths };
}

/** A partial with any fault is left out. The client then asks for it, and reports it precisely. */
function pack(
  views: ViewFolder,
  name: string,
  text: string,
  read: (name: string) => Buffer | undefined,
): Pack {
  const { templates: maxCount, templateBytes } = views.limits;
  const texts = new Map([[name, text]]);
  const missing: string[] = [];
  const seen = new Set([name]);
  let room = templateBytes * BUNDLE_FACTOR - sizeOf(name, text) - sizeOf(name, "");

  for (const [from, source] of texts) {
    const template = orNothing(() => views.compile(source, from));
    for (const written of template?.partials ?? []) {
      const partial = orNothing(() => views.nameOf(written, from));
      if (partial === undefined || seen.has(partial) || seen.size >= maxCount || room < 0) continue;
      seen.add(partial);
      const bytes = orNothing(() => read(partial) ?? null);
      const content = bytes ? orNothing(() => views.decode(bytes)) : undefined;
      room -= sizeOf(partial, content ?? "");
      if (room < 0) continue;
      if (content !== undefined) texts.set(partial, content);
      // Asking for it would cost the page a round trip, for no error.
      const mayLack = template?.defersMissing || template?.optionalPartials?.includes(written);
      if (bytes === null && mayLack) missing.push(partial);
    }
  }
  const templates = Object.fromEntries(texts);
  return { version: FORMAT_VERSION, name, templates, ...(missing.length > 0 && { missing }) };
}

/** At least what an entry takes in a pack. */
export function sizeOf(name: string, text: string): number {
  return Buffer.byteLength(JSON.stringify({ name, text }));
}

function orNothing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
