import type { Limits } from "./limits.js";

/** A template language. */
export interface Provider {
  /** Parses one file. Whatever this throws becomes a `syntax` error. */
  compile(text: string, name: string, limits?: Limits): Template;
}

/** One compiled file. */
export interface Template {
  /** The partials that it names, as written. They are loaded before it renders. */
  readonly partials: readonly string[];
  /** Those of `partials` that it can do without. */
  readonly optionalPartials?: readonly string[];
  /** Partials that it defines for the templates below it, which therefore need no file. */
  readonly inlinePartials?: readonly string[];
  /** Where it names a partial, for `viewhound check`. */
  locate?(partial: string): { line: number; column: number }[];
  /** `carried` is whatever the including template passed to `context.include`. */
  render(data: unknown, context: RenderContext, carried?: unknown): string;
}

/** What a template can ask for while it renders. */
export interface RenderContext {
  readonly limits: Limits;
  /**
   * Renders a partial. A name that is not among the template's `partials` gives `""` for now; it is
   * loaded after this pass, and the view renders again.
   */
  include(name: string, data: unknown, carried?: unknown): string;
  /** Whether a partial exists. One that is still to be loaded counts as existing. */
  has(name: string): boolean;
}
