import type { ViewError } from "../core/errors.js";
import { cancellable } from "../core/promises.js";
import { renderPass } from "./context.js";
import type { Graph, Link, Rules } from "./graph.js";

/** A template with all the partials that it names loaded. */
export interface View {
  /** Its name, from the root. */
  readonly name: string;
  /** The names of all partials below it, sorted. */
  readonly dependencies: readonly string[];
  /** Renders now. A partial that the data names must be loaded already, embedded or in memory. */
  render(data?: unknown): string;
  /** Renders, and first loads any partials that the data names. */
  renderAsync(data?: unknown, options?: { signal?: AbortSignal }): Promise<string>;
}

/** How a view gets the views that its data names. Names are already resolved. */
export interface Library extends Rules {
  cached(name: string): LinkedView | undefined;
  load(name: string, signal?: AbortSignal, names?: Set<string>): Promise<LinkedView>;
  loadSync(name: string): LinkedView;
}

export class LinkedView implements View {
  readonly name: string;
  readonly dependencies: readonly string[];
  readonly isComplete: boolean;
  readonly #root: Link;
  readonly #library: Library;

  constructor(name: string, graph: Graph, library: Library) {
    this.name = name;
    this.dependencies = [...graph.links.keys()].slice(1).sort();
    this.isComplete = graph.isComplete;
    this.#root = graph.links.get(name) as Link;
    this.#library = library;
  }

  render(data?: unknown): string {
    return renderPass(this.#root, data, this.#library, (name) => {
      try {
        return this.#library.loadSync(name).#root;
      } catch (error) {
        return error as ViewError;
      }
    });
  }

  async renderAsync(data?: unknown, options?: { signal?: AbortSignal }): Promise<string> {
    const library = this.#library;
    // Held here, so that neither eviction nor a failure has a name loaded twice.
    const found = new Map<string, Link | ViewError | undefined>();
    let missed: string[] = [];
    let names: Set<string> | undefined;

    const find = (name: string): Link | ViewError | undefined => {
      if (!found.has(name)) {
        const view = library.cached(name);
        found.set(name, view ? view.#root : undefined);
        if (!view) missed.push(name);
      }
      return found.get(name);
    };
    const load = async (name: string, signal: AbortSignal): Promise<void> => {
      names ??= new Set([this.name, ...this.dependencies]);
      try {
        // A signal each, as Node warns of more than ten listeners on one.
        found.set(name, (await library.load(name, AbortSignal.any([signal]), names)).#root);
      } catch (error) {
        found.set(name, error as ViewError);
      }
    };

    for (;;) {
      options?.signal?.throwIfAborted();
      const html = renderPass(this.#root, data, library, find);
      if (missed.length === 0) return html;
      await cancellable(
        ({ signal }) => Promise.all(missed.map((name) => load(name, signal))),
        options?.signal,
      );
      missed = [];
    }
  }
}
