import { isNotFound, restate, ViewError } from "../core/errors.js";
import { type Limits, limitError } from "../core/limits.js";
import { CHUNK_LENGTH, compact } from "../core/strings.js";
import type { RenderContext } from "../core/template.js";
import { chainOf, type Link, nameOf, type Rules } from "./graph.js";

/** Finds a partial that only the data named: its root, why it failed, or `undefined` for "later". */
export type FindPartial = (name: string) => Link | ViewError | undefined;

const MANY_INCLUDES = 100_000;

interface Pass {
  rules: Rules;
  find: FindPartial;
  includes: number;
}

/** Renders a view once, from top to bottom. */
export function renderPass(root: Link, data: unknown, rules: Rules, find: FindPartial): string {
  return new Context(root, undefined, { rules, find, includes: 0 }).render(data);
}

/** One inclusion of one template. It enforces the limits, and gives errors their chain. */
class Context implements RenderContext {
  readonly depth: number;
  readonly #link: Link;
  readonly #pass: Pass;

  constructor(
    link: Link,
    readonly parent: Context | undefined,
    pass: Pass,
  ) {
    this.#link = link;
    this.#pass = pass;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
  }

  get name(): string {
    return this.#link.name;
  }

  get limits(): Limits {
    return this.#pass.rules.limits;
  }

  include(name: string, data: unknown, carried?: unknown): string {
    const known = this.#link.partials.get(name);
    const link = known === undefined ? this.#find(name, this.#pass.rules.allowsMissing) : known;
    return link ? new Context(link, this, this.#pass).render(data, carried) : "";
  }

  has(name: string): boolean {
    const known = this.#link.partials.get(name);
    return (known === undefined ? this.#find(name, true) : known) !== null;
  }

  render(data: unknown, carried?: unknown): string {
    const { limits } = this;
    try {
      if (this.depth > limits.depth) {
        throw limitError(
          "depth",
          limits.depth,
          " Usually a leaf of recursive data lacks its empty list, and finds its parent's.",
        );
      }
      if (this.#pass.includes++ > limits.includes) throw limitError("includes", limits.includes);
      const html = this.#link.template.render(data, this, carried);
      if (html.length > limits.outputLength) throw limitError("outputLength", limits.outputLength);
      // Millions of small pieces would fill the heap long before the length is over its limit.
      return this.#pass.includes > MANY_INCLUDES && html.length < CHUNK_LENGTH
        ? compact(html)
        : html;
    } catch (error) {
      throw this.#locate(error);
    }
  }

  #find(written: string, isOptional: boolean): Link | null | undefined {
    const found = this.#pass.find(nameOf(this.#pass.rules, written, this));
    if (!(found instanceof ViewError)) return found;
    if (isOptional && isNotFound(found) && found.chain.length === 1) return null;
    throw restate(found, "load-failed", { chain: [...chainOf(this), ...found.chain] });
  }

  #locate(error: unknown): ViewError {
    if (error instanceof ViewError && error.view !== undefined) return error;
    // The JavaScript engine's own limits, as V8, WebKit and Firefox word them.
    const isLimit =
      error instanceof Error &&
      /^(Range|Internal)Error.*(stack|string length|recursion|overflow)/.test(`${error}`);
    return restate(error, isLimit ? "limit" : "render-failed", { chain: chainOf(this) });
  }
}
