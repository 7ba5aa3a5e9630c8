import { readdir, realpath, stat } from "node:fs/promises";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { ViewError } from "../core/errors.js";

/** A file inside a folder. */
export interface Found {
  /** Where it really is, with every link followed. */
  path: string;
  size: number;
}

const ABSENT = new Set(["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG", "EINVAL"]);

/** The one door to the disk: it reaches no dotfile and nothing outside, even through a link. */
export class Folder {
  readonly path: string;

  constructor(dir: string | URL) {
    this.path = dir instanceof URL ? fileURLToPath(dir) : resolve(dir);
  }

  /** `file` is relative, with `/` between its segments. Its accents may be stored either way. */
  async find(file: string): Promise<Found | undefined> {
    const segments = file.split("/");
    if (!segments.every(isVisible)) return undefined;
    // Not kept, as a deploy may point a link at another release.
    const root = await this.#root();
    const path = (await real(join(root, file))) ?? (await respell(root, segments));
    const stats = path && isVisibleIn(root, path) ? await stat(path).catch(absent) : undefined;
    return path && stats?.isFile() ? { path, size: stats.size } : undefined;
  }

  /** Every visible file with this extension, as `find` takes it, sorted. */
  async list(extension: string): Promise<string[]> {
    const root = await this.#root();
    const files: string[] = [];
    const visit = async (prefix: string, ancestors: string[]): Promise<void> => {
      for (const entry of await readdir(join(root, prefix), { withFileTypes: true })) {
        if (entry.name.startsWith(".")) continue;
        const file = prefix + entry.name;
        const path = entry.isFile() ? undefined : await real(join(root, file));
        if (path && (await stat(path)).isDirectory()) {
          if (isVisibleIn(root, path) && !ancestors.includes(path))
            await visit(`${file}/`, [...ancestors, path]);
        } else if (file.endsWith(extension)) {
          files.push(file);
        }
      }
    };
    await visit("", [root]);
    return files.sort();
  }

  async #root(): Promise<string> {
    const root = await real(this.path);
    if (!root) throw new ViewError("load-failed", "the folder of the views does not exist.");
    return root;
  }
}

/** The path from `root` to `path` with `/` between its segments, if it lies inside. */
export function pathInside(root: string, path: string): string | undefined {
  const segments = relative(root, path).split(sep);
  return segments[0] === ".." || isAbsolute(segments.join(sep)) ? undefined : segments.join("/");
}

/** Node's own message would reveal the path on disk. */
export function diskError(cause: unknown): ViewError {
  return new ViewError(
    "load-failed",
    `the file cannot be read (${(cause as NodeJS.ErrnoException).code}).`,
    { cause },
  );
}

function isVisible(segment: string): boolean {
  return /^[^.\\\0][^\\\0]*$/.test(segment);
}

function isVisibleIn(root: string, path: string): boolean {
  return pathInside(root, path)?.split("/").every(isVisible) ?? false;
}

function real(path: string): Promise<string | undefined> {
  return realpath(path).catch(absent);
}

function absent(error: NodeJS.ErrnoException): undefined {
  if (!ABSENT.has(error.code ?? "")) throw diskError(error);
  return undefined;
}

/** Looks for the same path with its accents stored another way. */
async function respell(root: string, segments: string[]): Promise<string | undefined> {
  if (!/\P{ASCII}/u.test(segments.join())) return undefined;
  let path = root;
  for (const segment of segments) {
    const entry = (await readdir(path).catch(absent))?.find(
      (name) => name.normalize() === segment.normalize(),
    );
    if (!entry) return undefined;
    path = join(path, entry);
  }
  return real(path);
}
