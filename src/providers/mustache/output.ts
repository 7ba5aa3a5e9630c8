import { limitError } from "../../core/limits.js";
import { compact } from "../../core/strings.js";

/** The HTML of one render, shared by a template and its partials. */
export class Output {
  /** The text since the last flush, while it is handed to a partial and back. */
  tail = "";
  #flushed = "";
  readonly #maxLength: number;

  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  flush(text: string): void {
    this.reserve(text.length);
    this.#flushed += compact(text);
  }

  /** Refuses text that would not fit. */
  reserve(length: number): void {
    if (this.#flushed.length + length > this.#maxLength)
      throw limitError("outputLength", this.#maxLength);
  }

  finish(text: string): string {
    return this.#flushed + text;
  }
}
