import { native } from "../core/elements.js";
import { report, restate } from "../core/errors.js";
import { abortable, cancellable, ignore, isThenable, type MaybePromise } from "../core/promises.js";
import type { Container } from "../dom/container.js";
import type { ViewRenderOptions } from "../resolver/view.js";
import type { NoGlobals, ViewResolver } from "../resolver/view-resolver.js";
import { called, type Data, dataOf, isAbort, isValue } from "./data.js";
import { type Inject, type Key, replacesContent, write } from "./inject.js";
import type {
  RenderArguments,
  RenderedDetail,
  RenderingEngineOptions,
  RenderOptions,
  RenderResult,
  StringArguments,
  SyncArguments,
} from "./options.js";
import { findTarget } from "./target.js";
import { Turn } from "./turn.js";
import type { Inferred, Passed, ViewName } from "./view-types.js";

/** The HTML of the view that was asked for or, with an `error`, of the error view. */
interface Rendered {
  view: string;
  html: string;
  error?: unknown;
}

/** Renders views, and puts them into the page in the order they were asked for. */
export class RenderingEngine<Own = NoGlobals> {
  readonly resolver: ViewResolver<Own>;
  readonly #defaults: RenderingEngineOptions & { inject: Inject };

  constructor(
    resolver: ViewResolver<Own>,
    { inject = "replace", sanitize, errorView }: RenderingEngineOptions = {},
  ) {
    if (!resolver?.resolve) throw new TypeError("Give the engine a ViewResolver.");
    this.resolver = resolver;
    this.#defaults = { inject, sanitize, errorView };
  }

  /**
   * Resolves once the HTML is in the target. On a failure it rejects, and the target is as it was,
   * unless there is an `errorView`. Data that is still to come loads beside the templates.
   * @example render("search/results", ({ signal }) => fetch(url, { signal }), "#results")
   */
  render<Name extends string, Rest extends RenderArguments>(
    view: ViewName<Name, Rest[0], Rest[2], Own> | Inferred<Name>,
    ...rest: Passed<Rest, RenderArguments, "2">
  ): Promise<RenderResult>;
  async render(view: string, ...[data, target, options]: RenderArguments): Promise<RenderResult> {
    const { inject = this.#defaults.inject, key, signal } = options ?? {};
    // If the render fails first, nobody is left to handle the data's rejection.
    if (data instanceof Promise) data.catch(ignore);
    signal?.throwIfAborted();
    if (target === undefined) return resultOf(await this.#renderOrExcuse(view, data, options));

    const turn = new Turn(findTarget(target, view), { replaces: replacesContent(inject) });
    turn.wait();
    let rendered: Rendered;
    try {
      rendered = await this.#renderOrExcuse(view, turn.bind(data), options, turn);
      await abortable(turn.ready, signal);
      signal?.throwIfAborted();
    } catch (error) {
      // The caller of an overtaken render would answer its failure with an older view.
      const isOvertaken = !turn.isHeld;
      turn.end();
      if (!isOvertaken || signal?.aborted) throw error;
      return overtaken(turn.target, error);
    }
    if (turn.isHeld) return this.#place(rendered, turn, inject, key);
    return "error" in rendered
      ? overtaken(turn.target, rendered.error)
      : resultOf(rendered, turn.target);
  }

  /** Gives the HTML alone. It needs no DOM. */
  renderToString<Name extends string, Rest extends StringArguments>(
    view: ViewName<Name, Rest[0], Rest[1], Own> | Inferred<Name>,
    ...rest: Passed<Rest, StringArguments, "1">
  ): Promise<string>;
  async renderToString(view: string, data?: Data, options?: ViewRenderOptions): Promise<string> {
    if (isValue(data))
      return (await this.resolver.resolve(view, options)).renderAsync(data, options);
    const [resolved, value] = await cancellable(
      ({ signal }) =>
        Promise.all([this.resolver.resolve(view, { signal }), dataOf(data, view, { signal })]),
      options?.signal,
    );
    return resolved.renderAsync(value, options);
  }

  /** Renders a view that is loaded, embedded or in memory, at once. It throws on a failure. */
  renderSync<Name extends string, Rest extends SyncArguments>(
    view: ViewName<Name, Rest[0], Rest[2], Own> | Inferred<Name>,
    ...rest: Passed<Rest, SyncArguments, "2">
  ): RenderResult;
  renderSync(view: string, ...[data, target, options]: RenderArguments): RenderResult {
    const { inject = this.#defaults.inject, key } = options ?? {};
    const element = target === undefined ? target : findTarget(target, view);
    const rendered = this.#renderOrExcuseSync(view, data, options);
    if (!element) return resultOf(rendered);

    const replaces = replacesContent(inject);
    const turn = new Turn(element, { replaces });
    // An older render that is in the midst of its write would have the last word.
    if (replaces && !turn.isFirst) {
      const again = new Turn(element, { replaces: false });
      again.ready
        .then(() => again.isHeld && this.#place(rendered, again, inject, key))
        .catch(report);
    }
    const result = this.#place(rendered, turn, inject, key);
    if (!isThenable(result)) return result;
    result.then(ignore, report);
    return { ...resultOf(rendered, element), injected: true };
  }

  async #renderOrExcuse(
    view: string,
    data: Data,
    options: RenderOptions | undefined,
    turn?: Turn,
  ): Promise<Rendered> {
    try {
      return { view, html: await this.renderToString(view, data, options) };
    } catch (error) {
      const { errorView = this.#defaults.errorView, signal } = options ?? {};
      if (!errorView || turn?.isHeld === false || signal?.aborted || isAbort(error)) throw error;
      const html = await this.renderToString(errorView, { error }, options).catch((second) => {
        signal?.throwIfAborted();
        report(second);
        throw error;
      });
      return { view: errorView, html, error };
    }
  }

  #renderOrExcuseSync(view: string, data: Data, options: RenderOptions | undefined): Rendered {
    const { errorView = this.#defaults.errorView } = options ?? {};
    const render = (name: string, value: unknown): string =>
      this.resolver.resolveSync(name).render(value, options);
    try {
      const value = typeof data === "function" ? called(data, new AbortController()) : data;
      if (!isValue(value))
        throw restate("its data is a promise or a Response; use render().", "render-failed", {
          chain: [view],
        });
      return { view, html: render(view, value) };
    } catch (error) {
      if (!errorView) throw error;
      try {
        return { view: errorView, html: render(errorView, { error }), error };
      } catch (second) {
        report(second);
        throw error;
      }
    }
  }

  #place(rendered: Rendered, turn: Turn, inject: Inject, key?: Key): MaybePromise<RenderResult> {
    const { view, html } = rendered;
    const { sanitize } = this.#defaults;
    const overtakeRemoved = turn.begin();
    const fail = (error: unknown): never => {
      turn.end();
      throw restate(error, "render-failed", { chain: [view] });
    };
    const announce = (element: Container): RenderResult => {
      const detail: RenderedDetail = { view, inject };
      overtakeRemoved();
      turn.end();
      native(element).dispatchEvent(
        new CustomEvent("viewhound:rendered", { bubbles: true, composed: true, detail }),
      );
      return { ...resultOf(rendered, element), injected: true };
    };

    let written: MaybePromise<Container>;
    try {
      written = write(turn.target, sanitize ? sanitize(html) : html, inject, key);
    } catch (error) {
      return fail(error);
    }
    return isThenable(written) ? written.then(announce, fail) : announce(written);
  }
}

function resultOf({ view: _, ...rest }: Rendered, element?: Container): RenderResult {
  return { ...rest, element, injected: false };
}

function overtaken(element: Container, error: unknown): RenderResult {
  return { html: "", element, injected: false, ...(!isAbort(error) && { ignoredError: error }) };
}
