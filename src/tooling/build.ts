import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { FORMAT_VERSION, type Manifest, type ManifestEntry } from "../core/formats.js";
import type { Checked, Survey } from "./check.js";
import { inParallel } from "./parallel.js";

export const MANIFEST_FILE = "manifest.json";

export interface Build {
  manifest: Manifest;
  /** The text of each hashed file, by its path. */
  files: Map<string, string>;
}

/** Names each template after its content. The same templates always give the same build. */
export function buildOf({ templates, views }: Survey): Build {
  const { extension } = views;
  const files = new Map<string, string>();
  const names = [...templates.keys()].filter((name) => !views.isServerOnly(name));
  const entries = names.sort().map((name): [string, ManifestEntry] => {
    const { text, partials } = templates.get(name) as Checked;
    const file = `${name}.${createHash("sha256").update(text).digest("hex").slice(0, 12)}${extension}`;
    files.set(file, text);
    return [name, { file, partials: [...new Set(partials.values())] }];
  });
  return { manifest: { version: FORMAT_VERSION, templates: Object.fromEntries(entries) }, files };
}

export function manifestText(manifest: Manifest): string {
  return `${JSON.stringify(manifest, null, 2)}\n`;
}

/** Earlier files stay, for pages that are still open. The manifest comes last, so it never lies. */
export async function writeBuild({ manifest, files }: Build, out: string): Promise<void> {
  await inParallel(files, ([file, text]) => writeWhole(join(out, file), text));
  await writeWhole(join(out, MANIFEST_FILE), manifestText(manifest));
}

/** A server that reads the file meanwhile sees all of it or none. */
export async function writeWhole(path: string, text: string): Promise<void> {
  // An untouched file keeps its date, and so its ETag on a static host.
  if ((await readFile(path, "utf8").catch(() => undefined)) === text) return;
  await mkdir(dirname(path), { recursive: true });
  const draft = join(dirname(path), `.${randomUUID()}`);
  try {
    await writeFile(draft, text);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}
