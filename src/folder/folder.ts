import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { ViewError } from "../core/errors.js";

/** A file inside a folder. */
export interface Found {
  /** Where it really is, with every link followed. */
  path: string;
  /** The path that led there, as the disk spells it. */
  entry: string;
  size: number;
}

const ABSENT = new Set(["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG", "EINVAL"]);

/**
 * The one door to the disk: it reaches no dotfile and, unless told to, nothing outside. It is
 * synchronous, so that a render can read a partial at the moment that the data names it.
 */
export class Folder {
  readonly path: string;
  /** As it was given, for messages. */
  readonly label: string;
  readonly #followsLinks: boolean;

  constructor(dir: string | URL, { followLinks = false }: { followLinks?: boolean } = {}) {
    this.label = dir instanceof URL ? fileURLToPath(dir) : dir;
    this.path = resolve(this.label);
    this.#followsLinks = followLinks;
  }

  get exists(): boolean {
    return !!attempt(() => statSync(this.path))?.isDirectory();
  }

  /** `file` is relative, with `/` between its segments. Its accents may be stored either way. */
  find(file: string): Found | undefined {
    const segments = file.split("/");
    // Not kept, as a deploy may point a link at another release.
    const root = segments.every(isVisible) ? real(this.path) : undefined;
    if (!root) return undefined;
    let entry: string | undefined = join(this.path, file);
    let path = real(entry);
    if (!path) {
      entry = withStoredAccents(this.path, segments);
      path = entry && real(entry);
    }
    if (!entry || !path || !this.#reaches(root, path)) return undefined;
    const stats = attempt(() => statSync(path));
    return stats?.isFile() ? { path, entry, size: stats.size } : undefined;
  }

  /** Every visible file outside `node_modules`, as `find` takes it, sorted. */
  list(): string[] {
    const root = real(this.path);
    const files: string[] = [];
    const visit = (prefix: string, ancestors: [root: string, ...string[]]): void => {
      for (const entry of entriesOf(join(ancestors[0], prefix))) {
        if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
        const file = prefix + entry.name;
        const path = entry.isFile() ? undefined : real(join(ancestors[0], file));
        if (!path || !statSync(path).isDirectory()) files.push(file);
        else if (this.#reaches(ancestors[0], path) && !ancestors.includes(path))
          visit(`${file}/`, [...ancestors, path]);
      }
    };
    if (root) visit("", [root]);
    return files.sort();
  }

  #reaches(root: string, path: string): boolean {
    const inside = pathInside(root, path);
    // Kubernetes keeps a volume's files in a folder such as `..2026_01_01`, and links to them.
    return (
      inside?.split("/").every((segment) => isVisible(segment.replace(/^\.\./, ""))) ??
      this.#followsLinks
    );
  }
}

/** The path from `root` to `path` with `/` between its segments, if it lies inside. */
export function pathInside(root: string, path: string): string | undefined {
  const segments = relative(root, path).split(sep);
  return segments[0] === ".." || isAbsolute(segments.join(sep)) ? undefined : segments.join("/");
}

/** Gives `undefined` if there is no such file. Node's own errors would reveal the path on disk. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (cause) {
    const { code = "" } = cause as NodeJS.ErrnoException;
    if (ABSENT.has(code)) return undefined;
    throw new ViewError("load-failed", `the file cannot be read (${code}).`, { cause });
  }
}

export function entriesOf(dir: string): Dirent[] {
  return attempt(() => readdirSync(dir, { withFileTypes: true })) ?? [];
}

export function real(path: string): string | undefined {
  return attempt(() => realpathSync.native(path));
}

function isVisible(segment: string): boolean {
  return /^[^.\\\0][^\\\0]*$/.test(segment);
}

/** Looks for the same path with its accents stored another way. */
function withStoredAccents(root: string, segments: string[]): string | undefined {
  if (!/\P{ASCII}/u.test(segments.join())) return undefined;
  let path = root;
  for (const segment of segments) {
    const entry = entriesOf(path).find(({ name }) => name.normalize() === segment.normalize());
    if (!entry) return undefined;
    path = join(path, entry.name);
  }
  return path;
}
