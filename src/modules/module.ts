import { native, withAttribute } from "../core/elements.js";
import type { Data } from "../engine/data.js";
import type { RenderArguments, RenderOptions, RenderResult } from "../engine/options.js";
import type { Target } from "../engine/target.js";
import type { Inferred, Passed, ViewName } from "../typing/views.js";
import { ownerOf } from "./attributes.js";
import type { Listener } from "./sharing/messages.js";
import type { Config, Declared, ServiceContext, Services } from "./sharing/services.js";

type Tags = HTMLElementTagNameMap;

/** A module's tie to its element and the application. A constructor passes it on to `super`. */
export interface ModuleContext {
  readonly element: Element;
  readonly options: object;
  readonly signal: AbortSignal;
  readonly services: ServiceContext;
  moduleOn(element: Element): Module | undefined;
  render(
    view: string,
    data: Data,
    target: Target | null,
    options?: RenderOptions,
  ): Promise<RenderResult>;
  publish(topic: string, data: unknown): void;
  subscribe(pattern: string, listener: Listener<never>): () => void;
}

/** A subclass of {@link Module}. */
export interface ModuleClass {
  new (context: ModuleContext): Module<object>;
  options?: object;
  required?: readonly string[];
  views?: readonly string[];
  behaviors?: readonly ModuleClass[];
}

/** Runs one element of the page, from when it enters the page until it leaves. */
export class Module<Options extends object = Declared<object>> {
  /** Default options. `data-module-option-*` wins over them, and takes their types. */
  declare static options?: object;
  /** Options without which the module does not start. */
  declare static required?: readonly string[];
  /** Views to prefetch when the module starts. */
  declare static views?: readonly string[];
  /** Modules that share this one's element, options, actions and life. */
  declare static behaviors?: readonly ModuleClass[];

  readonly #context: ModuleContext;

  constructor(context: ModuleContext) {
    this.#context = context;
  }

  /** The element with `data-modules`. */
  get element(): HTMLElement {
    return this.#context.element as HTMLElement;
  }

  get options(): Options {
    return this.#context.options as Options;
  }

  /** Fires when the module stops. Give it to `fetch` and `addEventListener`. */
  get signal(): AbortSignal {
    return this.#context.signal;
  }

  get config(): Declared<Config> {
    return this.#context.services.config;
  }

  /** The modules directly inside this one, by their `data-module-property`. */
  get children(): Declared<object> {
    const children = Object.create(null);
    for (const element of this.findAll("[data-module-property]")) {
      children[native(element).getAttribute("data-module-property") as string] =
        this.#context.moduleOn(element);
    }
    return children;
  }

  /** Called once, when the element is in the page. It may be async. */
  start(): unknown {
    return undefined;
  }

  /** Called once, when the element has left the page. */
  stop(): unknown {
    return undefined;
  }

  /** Called when a patch or morph from above has kept this module. `options` are read again first. */
  update?(): unknown;

  /**
   * Renders a view, and resolves once the modules in its HTML have been created. An id or selector
   * is looked up inside this module first. If the module stops, it resolves with `injected: false`.
   */
  render<Name extends string, Rest extends RenderArguments>(
    view: ViewName<Name, Rest[0], Rest[2]> | Inferred<Name>,
    ...rest: Passed<Rest, RenderArguments, "2">
  ): Promise<RenderResult>;
  render(
    view: string,
    ...[data, target = this.element, options]: RenderArguments
  ): Promise<RenderResult> {
    return this.#context.render(view, data, target, options);
  }

  /** The first match that is not inside a nested module. */
  find<Tag extends keyof Tags>(selector: Tag): Tags[Tag] | null;
  find<Found extends Element = HTMLElement>(selector: string): Found | null;
  find(selector: string): Element | null {
    return this.findAll(selector)[0] ?? null;
  }

  /** All matches that are not inside a nested module. */
  findAll<Tag extends keyof Tags>(selector: Tag): Tags[Tag][];
  findAll<Found extends Element = HTMLElement>(selector: string): Found[];
  findAll(selector: string): Element[] {
    const { element } = this;
    return [...native(element).querySelectorAll(selector)].filter(
      (found) => ownerOf(found) === element,
    );
  }

  /** The first of this module's elements with this `data-name`. */
  named<Found extends Element = HTMLElement>(name: string): Found | null {
    return this.namedAll<Found>(name)[0] ?? null;
  }

  /** All of this module's elements with this `data-name`. */
  namedAll<Found extends Element = HTMLElement>(name: string): Found[] {
    return this.findAll<Found>(withAttribute("data-name", name));
  }

  publish(topic: string, data?: unknown): void {
    this.#context.publish(topic, data);
  }

  /** Listens to a topic, or with `"post.*"` to all below one, until the module stops. */
  subscribe<Data = unknown>(pattern: string, listener: Listener<Data>): () => void {
    return this.#context.subscribe(pattern, listener);
  }

  service<Name extends keyof Declared<Services> & string>(name: Name): Declared<Services>[Name] {
    return this.#context.services.service(name);
  }
}
