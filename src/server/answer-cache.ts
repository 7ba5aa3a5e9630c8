import { statSync } from "node:fs";
import type { Built } from "./pack.js";
import type { Representation } from "./representation.js";

const MAX_BYTES = 64 * 1024 * 1024;
// The coarsest clock of a common file system: a file this young can change and keep its stamp.
const CLOCK_TICK_MS = 2000;

interface Entry {
  representation: Representation;
  stamps: [path: string, stamp: Stamp][];
}

interface Stamp {
  ino: number;
  ctimeMs: number;
}

/** Keeps answers in memory, for good or for as long as their files are unchanged. */
export class AnswerCache {
  readonly #entries = new Map<string, Entry>();
  readonly #watchesDisk: boolean;
  #bytes = 0;

  constructor(watchesDisk: boolean) {
    this.#watchesDisk = watchesDisk;
  }

  get(key: string, build: () => Built | undefined): Representation | undefined {
    const kept = this.#entries.get(key);
    if (kept?.stamps.every(([path, stamp]) => isSame(stampOf(path), stamp)))
      return kept.representation;

    const start = Date.now();
    const built = build();
    this.#drop(key);
    if (!built) return undefined;
    const stamps: Entry["stamps"] = this.#watchesDisk
      ? [...built.paths].map((path) => [path, stampOf(path)])
      : [];
    if (stamps.every(([, { ctimeMs }]) => ctimeMs < start - CLOCK_TICK_MS)) {
      this.#keep(key, { representation: built.representation, stamps });
    }
    return built.representation;
  }

  #keep(key: string, entry: Entry): void {
    this.#entries.set(key, entry);
    this.#bytes += weightOf(entry);
    for (const oldest of this.#entries.keys()) {
      if (this.#bytes <= MAX_BYTES) return;
      this.#drop(oldest);
    }
  }

  #drop(key: string): void {
    const entry = this.#entries.get(key);
    if (entry) this.#bytes -= weightOf(entry);
    this.#entries.delete(key);
  }
}

/** Even an empty answer takes room. */
function weightOf({ representation }: Entry): number {
  return representation.bytes.length + 1024;
}

/** Synchronous, as a cached inode is read faster than a task is handed to another thread. */
function stampOf(path: string): Stamp {
  try {
    const { ino, ctimeMs } = statSync(path);
    return { ino, ctimeMs };
  } catch {
    return { ino: 0, ctimeMs: 0 };
  }
}

function isSame(a: Stamp, b: Stamp): boolean {
  return a.ino === b.ino && a.ctimeMs === b.ctimeMs;
}
