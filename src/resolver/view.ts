import { ViewError } from "../core/errors.js";
import { layered } from "../core/globals.js";
import { cancellable, type MaybePromise } from "../core/promises.js";
import type { Graph, Link, ResolverSettings } from "./graph.js";
import { type FindPartial, renderPass } from "./inclusion.js";
import type { WalkOptions } from "./walk.js";

export interface ViewRenderOptions {
  /** Values that every template sees, on top of the resolver's. */
  globals?: object;
  /** Rejects the render with the signal's reason. */
  signal?: AbortSignal;
}

/** A template with all the partials that it names loaded. */
export interface View {
  /** Its name, from the root. */
  readonly name: string;
  /** The names of all partials below it, sorted. */
  readonly dependencies: readonly string[];
  /** Renders now. A partial that the data names must be loaded already, embedded or in memory. */
  render(data?: unknown, options?: Pick<ViewRenderOptions, "globals">): string;
  /** Renders, and first loads any partials that the data names. */
  renderAsync(data?: unknown, options?: ViewRenderOptions): Promise<string>;
}

/** How a view gets the views that its data names. Names are already resolved. */
export interface ViewLoader extends ResolverSettings {
  globals: object | undefined;
  /** Whether a source can load at once, as the disk can. */
  readsSync: boolean;
  deploys(): number;
  cached(name: string): LinkedView | undefined;
  load(name: string, how: WalkOptions): MaybePromise<LinkedView>;
}

/** A server that never gives the same text twice must not keep a render going. */
export const MAX_REPEATS = 2;

export class LinkedView implements View {
  readonly name: string;
  readonly dependencies: readonly string[];
  readonly isComplete: boolean;
  readonly #root: Link;
  readonly #views: ViewLoader;
  readonly #deploys: number;

  constructor(name: string, graph: Graph, views: ViewLoader) {
    this.name = name;
    this.dependencies = [...graph.links.keys()].slice(1).sort();
    this.isComplete = graph.isComplete;
    this.#root = graph.links.get(name) as Link;
    this.#views = views;
    this.#deploys = views.deploys();
  }

  render(data?: unknown, options?: ViewRenderOptions): string {
    return this.#pass(data, options, (name) => this.#findSync(name, new Set()));
  }

  async renderAsync(data?: unknown, options?: ViewRenderOptions, repeats = 0): Promise<string> {
    const views = this.#views;
    // Held here, so that neither eviction nor a failure has a name loaded twice.
    let found: Map<string, Link | ViewError | undefined> | undefined;
    let names: Set<string> | undefined;
    const missed: string[] = [];

    const find = (name: string): Link | ViewError | undefined => {
      found ??= new Map();
      names ??= new Set([this.name, ...this.dependencies]);
      if (!found.has(name)) {
        const view = views.cached(name);
        const link = view ? view.#root : views.readsSync && this.#findSync(name, names);
        const isLate = !link || (link instanceof ViewError && link.code === "not-loaded");
        found.set(name, isLate ? undefined : link);
        if (isLate) missed.push(name);
      }
      return found.get(name);
    };
    const load = async (name: string, signal: AbortSignal): Promise<void> => {
      try {
        // A signal each, as Node warns of more than ten listeners on one.
        found?.set(
          name,
          (await views.load(name, { signal: AbortSignal.any([signal]), names })).#root,
        );
      } catch (error) {
        found?.set(name, error as ViewError);
      }
    };

    for (;;) {
      options?.signal?.throwIfAborted();
      const html = this.#pass(data, options, find);
      const isComplete = missed.length === 0;
      if (!isComplete)
        await cancellable(
          ({ signal }) => Promise.all(missed.splice(0).map((name) => load(name, signal))),
          options?.signal,
        );
      // The partials that the data has named may be of a later deploy than this view.
      if (found && views.deploys() !== this.#deploys && repeats < MAX_REPEATS)
        return (await views.load(this.name, { signal: options?.signal })).renderAsync(
          data,
          options,
          repeats + 1,
        );
      if (isComplete) return html;
    }
  }

  #pass(data: unknown, options: ViewRenderOptions | undefined, find: FindPartial): string {
    const settings = this.#views;
    const globals = layered(settings.globals, options?.globals);
    return renderPass(this.#root, data, { settings, find, globals, includes: 0 });
  }

  #findSync(name: string, names: Set<string>): Link | ViewError {
    try {
      return (this.#views.load(name, { isSync: true, names }) as LinkedView).#root;
    } catch (error) {
      return error as ViewError;
    }
  }
}
