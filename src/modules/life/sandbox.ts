import { findElement, native } from "../../core/elements.js";
import { ignore } from "../../core/promises.js";
import { called, type Data, type DataContext, isAbort } from "../../engine/data.js";
import type { RenderOptions, RenderResult } from "../../engine/options.js";
import type { Target } from "../../engine/target.js";
import { ModuleError, type ModuleErrorCode } from "../errors.js";
import type { Module, ModuleContext } from "../module.js";
import type { Listener } from "../sharing/messages.js";
import type { ServiceContext } from "../sharing/services.js";
import type { Options } from "./options.js";
import type { RecursionGuard } from "./recursion-guard.js";
import type { SharedState } from "./shared-state.js";
import { noteOriginal } from "./turbo.js";

/** What a module can do, for as long as it lives. */
export class Sandbox implements ModuleContext {
  options: Options = {};
  renders = 0;
  /** Gives a guard while what the module renders counts as its offspring. */
  readonly #guard: () => RecursionGuard | undefined;
  readonly #shared: SharedState;
  // Made on first use, as most modules never ask.
  #life: AbortController | undefined;
  #isOver = false;
  #wasCutOff = false;

  constructor(
    readonly element: Element,
    readonly name: string,
    shared: SharedState,
    guard: () => RecursionGuard | undefined,
  ) {
    this.#guard = guard;
    this.#shared = shared;
  }

  get signal(): AbortSignal {
    this.#life ??= new AbortController();
    if (this.#isOver) this.#life.abort();
    return this.#life.signal;
  }

  get services(): ServiceContext {
    return this.#shared.services;
  }

  moduleOn(element: Element): Module | undefined {
    return this.#shared.moduleOn(element);
  }

  publish(topic: string, data: unknown): void {
    this.#shared.messages.publish(topic, data);
  }

  subscribe(pattern: string, listener: Listener<never>): () => void {
    if (this.#isOver) return ignore;
    const unsubscribe = this.#shared.messages.subscribe(pattern, listener, (error, topic) =>
      this.report("listener", error, topic),
    );
    this.signal.addEventListener("abort", unsubscribe);
    return (): void => {
      this.signal.removeEventListener("abort", unsubscribe);
      unsubscribe();
    };
  }

  async render(
    view: string,
    data: Data,
    target: Target | null,
    options: RenderOptions = {},
  ): Promise<RenderResult> {
    const { element, signal } = this;
    const guard = this.#guard();
    const shared = this.#shared;
    if (!shared.engine) throw new Error('to render, give the Application an "engine".');
    const node =
      typeof target === "string" ? (findElement(target, element) ?? findElement(target)) : target;
    // The waits ride on the data, so that the engine sees each call at once and in order.
    const waits = shared.beforeRender.map(async (wait) =>
      typeof wait === "function" ? wait({ view, element }) : wait,
    );
    const waited = Promise.all(waits);
    waited.catch(ignore);
    const after = async (value: unknown): Promise<unknown> =>
      (await Promise.all([value, waited]))[0];
    const ready =
      typeof data === "function" ? (given: DataContext) => after(called(data, given)) : after(data);

    // The parent too, for "outer".
    const written = guard && node ? [node, native(node).parentNode ?? node] : [];
    for (const place of written) shared.writers.set(place, guard as RecursionGuard);
    noteOriginal(node as Element | null);
    this.renders++;
    shared.paint(element);
    try {
      const result = await shared.engine.render(view, ready, node ?? target, {
        ...options,
        signal: options.signal ? AbortSignal.any([signal, options.signal]) : signal,
      });
      if (result.injected) shared.adopt(result.element as Node);
      return result;
    } catch (error) {
      if (!this.#isOver) throw error;
      this.#wasCutOff = true;
      return { html: "", element: node ?? undefined, injected: false };
    } finally {
      for (const place of written)
        if (shared.writers.get(place) === guard) shared.writers.delete(place);
      this.renders--;
      shared.paint(element);
    }
  }

  report(code: ModuleErrorCode, error: unknown, topic?: string): void {
    // Code that the stop cut off trips over what is no longer there, through no fault of its own.
    const isCutOff = this.#wasCutOff || isAbort(error);
    if (this.#isOver && isCutOff && code !== "stop") return;
    this.#shared.report(new ModuleError(code, error, this.name, this.element), topic);
  }

  end(): void {
    this.#isOver = true;
    this.#life?.abort();
  }
}
