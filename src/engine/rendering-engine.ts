import { native } from "../core/elements.js";
import { report, restate } from "../core/errors.js";
import { abortable, cancellable, ignore, isThenable, type MaybePromise } from "../core/promises.js";
import type { Container } from "../dom/container.js";
import type { ViewRenderOptions } from "../resolver/view.js";
import type { ViewResolver } from "../resolver/view-resolver.js";
import { type Inject, replacesContent, type Sanitize, write } from "./inject.js";
import { findTarget, type Target } from "./target.js";
import { Turn } from "./turn.js";

export interface RenderingEngineOptions {
  /**
   * How HTML goes into its target, unless a render says otherwise.
   * @default "replace"
   */
  inject?: Inject;
  /**
   * Sees all HTML before it goes into the page. Return `TrustedHTML` if the page requires it.
   * @example (html) => DOMPurify.sanitize(html, { RETURN_TRUSTED_TYPE: true })
   */
  sanitize?: Sanitize;
}

export interface RenderOptions extends ViewRenderOptions {
  /** @default the engine's */
  inject?: Inject;
}

export interface RenderResult {
  /** What the view rendered, before `sanitize`. Empty if it was overtaken and then failed. */
  html: string;
  /** The target, if there is one. After `"outer"`, the first new element, or else the parent. */
  element: Container | undefined;
  /** False if there is no target, or if a later render overtook this one. */
  injected: boolean;
}

/** The `detail` of the `viewhound:rendered` event. */
export interface RenderedDetail {
  view: string;
  inject: Inject;
}

declare global {
  interface GlobalEventHandlersEventMap {
    "viewhound:rendered": CustomEvent<RenderedDetail>;
  }
}

/** Renders views, and puts them into the page in the order they were asked for. */
export class RenderingEngine {
  readonly resolver: ViewResolver;
  readonly #inject: Inject;
  readonly #sanitize: Sanitize | undefined;

  constructor(
    resolver: ViewResolver,
    { inject = "replace", sanitize }: RenderingEngineOptions = {},
  ) {
    if (!resolver?.resolve) throw new TypeError("Give the engine a ViewResolver.");
    this.resolver = resolver;
    this.#inject = inject;
    this.#sanitize = sanitize;
  }

  /**
   * Resolves once the HTML is in the target. On a failure it rejects, and the target is as it was.
   * `data` may be a promise; it and the templates then load side by side.
   */
  async render(
    view: string,
    data?: unknown,
    target?: Target | null,
    options?: RenderOptions,
  ): Promise<RenderResult> {
    const { inject = this.#inject, signal } = options ?? {};
    // If the render fails first, nobody is left to handle the data's rejection.
    if (data instanceof Promise) data.catch(ignore);
    signal?.throwIfAborted();
    if (target === undefined) return unplaced(await this.renderToString(view, data, options));

    const turn = new Turn(findTarget(target, view), { replaces: replacesContent(inject) });
    turn.wait();
    let html = "";
    try {
      html = await this.renderToString(view, data, options);
      await abortable(turn.ready, signal);
      signal?.throwIfAborted();
    } catch (error) {
      // The caller of an overtaken render would answer its failure with an older view.
      const isOvertaken = !turn.isHeld;
      turn.end();
      if (!isOvertaken || signal?.aborted) throw error;
    }
    return turn.isHeld ? this.#place(html, turn, { view, inject }) : unplaced(html, turn.target);
  }

  /** Gives the HTML alone. It needs no DOM. */
  async renderToString(view: string, data?: unknown, options?: ViewRenderOptions): Promise<string> {
    if (!isThenable(data))
      return (await this.resolver.resolve(view, options)).renderAsync(data, options);
    const [resolved, value] = await cancellable(
      ({ signal }) => Promise.all([this.resolver.resolve(view, { signal }), data]),
      options?.signal,
    );
    return resolved.renderAsync(value, options);
  }

  /** Renders a view that is loaded, embedded or in memory, at once. It throws on a failure. */
  renderSync(
    view: string,
    data?: unknown,
    target?: Target | null,
    options?: Pick<RenderOptions, "inject" | "globals">,
  ): RenderResult {
    const { inject = this.#inject } = options ?? {};
    if (isThenable(data))
      throw restate("its data is a promise; use render().", "render-failed", { chain: [view] });
    const element = target === undefined ? target : findTarget(target, view);
    const html = this.resolver.resolveSync(view).render(data, options);
    if (!element) return unplaced(html);

    const replaces = replacesContent(inject);
    const turn = new Turn(element, { replaces });
    // An older render that is in the midst of its write would have the last word.
    if (replaces && !turn.isFirst) {
      const again = new Turn(element, { replaces: false });
      again.ready
        .then(() => again.isHeld && this.#place(html, again, { view, inject }))
        .catch(report);
    }
    const result = this.#place(html, turn, { view, inject });
    if (!isThenable(result)) return result;
    result.then(ignore, report);
    return { html, element, injected: true };
  }

  #place(html: string, turn: Turn, detail: RenderedDetail): MaybePromise<RenderResult> {
    const overtakeRemoved = turn.begin();
    const fail = (error: unknown): never => {
      turn.end();
      throw restate(error, "render-failed", { chain: [detail.view] });
    };
    const announce = (element: Container): RenderResult => {
      overtakeRemoved();
      turn.end();
      native(element).dispatchEvent(
        new CustomEvent("viewhound:rendered", { bubbles: true, composed: true, detail }),
      );
      return { html, element, injected: true };
    };

    let written: MaybePromise<Container>;
    try {
      written = write(turn.target, this.#sanitize ? this.#sanitize(html) : html, detail.inject);
    } catch (error) {
      return fail(error);
    }
    return isThenable(written) ? written.then(announce, fail) : announce(written);
  }
}

function unplaced(html: string, element?: Container): RenderResult {
  return { html, element, injected: false };
}
