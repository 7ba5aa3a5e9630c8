import { isNotFound, quote, restate, ViewError } from "../core/errors.js";
import { type Limits, limitError } from "../core/limits.js";
import { CHUNK_LENGTH, compact } from "../core/strings.js";
import type { RenderContext } from "../core/template.js";
import { chainOf, type Link, nameOf, type ResolverSettings } from "./graph.js";

/** Finds a partial that only the data named: its root, why it failed, or `undefined` for "later". */
export type FindPartial = (name: string) => Link | ViewError | undefined;

const MANY_INCLUDES = 100_000;

interface Pass {
  settings: ResolverSettings;
  find: FindPartial;
  globals: object | undefined;
  includes: number;
}

/** Renders a view once, from top to bottom. */
export function renderPass(root: Link, data: unknown, pass: Pass): string {
  return new Inclusion(root, undefined, pass).render(data);
}

/** One inclusion of one template. It enforces the limits, and gives errors their chain. */
class Inclusion implements RenderContext {
  readonly depth: number;
  readonly limits: Limits;
  readonly link: Link;
  readonly #pass: Pass;
  // A loop includes the same partial again and again.
  #lastName: string | undefined;
  #last: Inclusion | undefined;

  constructor(
    link: Link,
    readonly parent: Inclusion | undefined,
    pass: Pass,
  ) {
    this.link = link;
    this.#pass = pass;
    this.limits = pass.settings.limits;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
  }

  get name(): string {
    return this.link.name;
  }

  get globals(): object | undefined {
    return this.#pass.globals;
  }

  include(name: string, data: unknown, carried?: unknown): string {
    const inner = name === this.#lastName ? this.#last : this.#enter(name);
    return inner ? inner.render(data, carried) : "";
  }

  has(name: string): boolean {
    return this.#find(name, { isOptional: true }) !== null;
  }

  render(data: unknown, carried?: unknown): string {
    const { limits } = this;
    const before = this.#pass.includes++;
    try {
      if (this.depth > limits.depth) throw this.#tooDeep();
      if (before > limits.includes) throw limitError("includes", limits.includes);
      const html = this.link.template.render(data, this, carried);
      // A Mustache partial has written to its includer's output.
      if (html === "") return html;
      if (html.length > limits.outputLength) throw limitError("outputLength", limits.outputLength);
      // Millions of small pieces would fill the heap long before the length is over its limit.
      return this.#pass.includes > MANY_INCLUDES && html.length < CHUNK_LENGTH
        ? compact(html)
        : html;
    } catch (error) {
      throw this.#locate(error);
    }
  }

  #enter(name: string): Inclusion | undefined {
    const link = this.#find(name);
    this.#last = link ? new Inclusion(link, this, this.#pass) : undefined;
    this.#lastName = name;
    return this.#last;
  }

  /** Gives `null` for a partial that may be missing, and is, and `undefined` for one still to load. */
  #find(written: string, { isOptional = false } = {}): Link | null | undefined {
    const { settings, find } = this.#pass;
    const { partials, template } = this.link;
    const known = partials.get(written);
    const found = known ?? find(nameOf(settings, written, this));
    if (!(found instanceof ViewError)) return found;

    const chain = known ? [nameOf(settings, written, this)] : found.chain;
    const mayLack =
      isOptional || settings.allowsMissing || template.optionalPartials?.includes(written);
    if (mayLack && isNotFound(found) && chain.length === 1) return null;
    // Now that it is a failure, it must not be kept.
    if (known) settings.forget(chain[0] as string);
    throw restate(found, "load-failed", { chain: [...chainOf(this), ...chain] });
  }

  /** Blames the nearest template that includes itself, which need not be this one. */
  #tooDeep(): ViewError {
    const tooDeep = (advice?: string): ViewError => limitError("depth", this.limits.depth, advice);
    for (let last: Inclusion | undefined = this; last; last = last.parent) {
      let isCertain = true;
      for (let step: Inclusion = last; step.parent; step = step.parent) {
        const { template, partials } = step.parent.link;
        const link = step.link;
        isCertain &&= !!template.certainPartials?.some((name) => partials.get(name) === link);
        if (step.parent.name !== last.name) continue;
        const advice = isCertain
          ? ", outside any section."
          : ". Usually a leaf of recursive data lacks its empty list, and finds its parent's.";
        const error = tooDeep(` ${quote(last.name)} includes itself${advice}`);
        return restate(error, "limit", { chain: chainOf(last) });
      }
    }
    return tooDeep();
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
