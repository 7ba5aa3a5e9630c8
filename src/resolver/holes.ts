import { ViewError } from "../core/errors.js";
import { limitError } from "../core/limits.js";
import { handled } from "../core/promises.js";

interface Hole {
  /** `undefined` while it is open. */
  html: string | undefined;
  filled?: Promise<void>;
}

/** The number of the first hole, so that all have as many digits. */
const FIRST = 100_000_000;
const DIGITS = 9;
const HALF_A_CHARACTER = /[\uD800-\uDBFF]/;

/**
 * The holes of one render. Each stands in the HTML as a random mark and its number. No data can know
 * the mark, and digits come through whatever escapes or trims the HTML around them.
 */
export class HoleTable {
  readonly #mark = crypto.getRandomValues(new Uint32Array(3)).join("");
  readonly #holes: Hole[] = [];
  readonly #maxLength: number;
  readonly #controller = new AbortController();
  /** Fires when the render has ended or failed. */
  readonly signal = this.#controller.signal;
  readonly stopped = handled(
    new Promise<never>((_, reject) => {
      this.signal.addEventListener("abort", () => reject(this.signal.reason));
    }),
  );
  /** Of the HTML that has filled holes, and is still to be read. */
  #length = 0;

  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  /** `blame` makes the render's error of a rejection, or of what `render` threw. */
  leave<T>(
    promise: Promise<T>,
    render: (value: T) => string,
    blame: (error: unknown, isRejection: boolean) => unknown,
  ): string {
    const hole: Hole = { html: undefined };
    const fill = (value: T): void => {
      try {
        if (this.signal.aborted) return;
        hole.html = `${render(value)}`;
        const holesInside = hole.html.split(this.#mark).length - 1;
        this.#length += hole.html.length - holesInside * (this.#mark.length + DIGITS);
        this.#check(this.#length);
      } catch (error) {
        this.stop(blame(error, false));
      }
    };
    hole.filled = promise.then(fill, (error) => this.stop(blame(error, true)));
    return this.#mark + (FIRST + this.#holes.push(hole) - 1);
  }

  has(html: string): boolean {
    return html.includes(this.#mark);
  }

  /** Writes all that stands before the first open hole, and goes on when that is filled. */
  async read(html: string, write: (text: string) => void): Promise<void> {
    // What is left to read, the next text last.
    const texts = [html];
    let ready = "";
    let written = 0;
    const flush = (end: number): void => {
      this.signal.throwIfAborted();
      written += end;
      this.#length -= end;
      if (end > 0) write(ready.slice(0, end));
      ready = ready.slice(end);
    };

    for (let text = texts.pop(); text !== undefined; text = texts.pop()) {
      const start = text.indexOf(this.#mark);
      ready += start < 0 ? text : text.slice(0, start);
      this.#check(written + ready.length);
      if (start < 0) continue;
      const end = start + this.#mark.length + DIGITS;
      const hole = this.#holes[Number(text.slice(end - DIGITS, end)) - FIRST];
      if (!hole) throw new ViewError("render-failed", "a helper has cut the hole of a late value.");
      if (hole.html === undefined) {
        flush(ready.length - Number(HALF_A_CHARACTER.test(ready.slice(-1))));
        await this.wait(hole.filled);
      }
      texts.push(text.slice(end), hole.html ?? "");
    }
    flush(ready.length);
  }

  /** Rejects as soon as the render has failed. */
  async wait(promise: unknown): Promise<void> {
    await Promise.race([promise, this.stopped]);
    this.signal.throwIfAborted();
  }

  /** The first reason counts. No hole is filled after it. */
  stop(reason?: unknown): void {
    this.#controller.abort(reason);
  }

  #check(length: number): void {
    if (length > this.#maxLength) throw limitError("outputLength", this.#maxLength);
  }
}
