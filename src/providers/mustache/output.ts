import { limitError } from "../../core/limits.js";
import { compact } from "../../core/strings.js";
import type { RenderContext } from "../../core/template.js";
import type { Scope } from "./lookup.js";

/** The HTML of one render, shared by a template and its partials. */
export class Output {
  /** The text since the last flush, while it is handed to a partial and back. */
  tail = "";
  /** The scope that is handed to a partial with it. */
  scope: Scope;
  /** How many frames this render has kept. */
  frames = 0;
  readonly globals: Record<string, unknown> | undefined;
  #flushed = "";
  readonly #maxLength: number;

  constructor(scope: Scope, { globals, limits }: RenderContext) {
    this.scope = scope;
    this.globals = globals as Record<string, unknown> | undefined;
    this.#maxLength = limits.outputLength;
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
