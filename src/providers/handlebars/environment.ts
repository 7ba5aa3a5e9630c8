import type Handlebars from "handlebars";
import { ViewError } from "../../core/errors.js";
import type { RenderContext } from "../../core/template.js";

type Instance = typeof Handlebars;
type Delegate = Handlebars.TemplateDelegate;
type Partials = Record<string, unknown>;

/** What Handlebars gives a partial: inline partials, `@` variables and the partial block. */
export class PartialCall {
  constructor(readonly options: Handlebars.RuntimeOptions) {}
}

/** These partials, and for any other name the file, as seen from the template that is rendering. */
export function withFiles(partials: Partials, current: () => RenderContext | undefined): Partials {
  const get = (_: Partials, name: string | symbol): unknown => {
    if (typeof name === "symbol" || name in partials) return partials[name as string];
    const context = current();
    return context?.has(name) ? fileOf(name, context) : undefined;
  };
  return new Proxy(partials, {
    get,
    getOwnPropertyDescriptor(target, name) {
      const value = name in target ? undefined : get(target, name);
      return value ? { value, configurable: true } : Object.getOwnPropertyDescriptor(target, name);
    },
  });
}

function fileOf(name: string, context: RenderContext): Delegate {
  return (data, options = {}) => context.include(name, data, new PartialCall(options));
}

/** Runs one template in the place of a Handlebars, and asks the template's context for partials. */
export class Environment {
  /** That of the template's innermost inclusion. */
  context: RenderContext | undefined;
  readonly VM: object;
  readonly #instance: Instance;
  readonly #compile: (text: string) => object;
  /** Handlebars would keep these in the instance, where they would go on asking this template. */
  readonly #registered = new Map<string, Delegate>();

  constructor(instance: Instance, compile: (text: string) => object) {
    this.#instance = instance;
    this.#compile = compile;
    this.VM = { ...instance.VM, resolvePartial: this.#resolvePartial };
  }

  get helpers(): object {
    return this.#instance.helpers;
  }

  get partials(): object {
    return this.#instance.partials;
  }

  get decorators(): object {
    return this.#instance.decorators;
  }

  template(specification: object): Delegate {
    const vm = this.#instance.VM as unknown as { template(...args: object[]): Delegate };
    return vm.template(specification, this);
  }

  readonly #resolvePartial = (
    partial: never,
    data: unknown,
    options: Handlebars.ResolvePartialOptions,
  ): unknown => {
    const known: unknown = this.#instance.VM.resolvePartial(partial, data, options);
    const { name, fn: fallback } = options as { name?: string; fn?: unknown };
    const context = this.context as RenderContext;
    // Only a registered partial may be a text: any other string would have come from the data.
    if (typeof known === "string" && name !== "@partial-block") return this.#compiled(known);
    if (typeof known === "function" && this.#instance.partials[name as string] === known) {
      // It was compiled elsewhere, and looks for its own partials among those that it is given.
      return (inner: unknown, call: { partials: Partials }): unknown =>
        known(inner, { ...call, partials: withFiles(call.partials, () => context) });
    }
    if (known || name === "@partial-block") return known;
    if (fallback && !(name && context.has(`${name}`))) return undefined;
    if (!name)
      throw new ViewError(
        "render-failed",
        "the name of a dynamic partial is missing from the data.",
      );
    return fileOf(`${name}`, context);
  };

  #compiled(text: string): Delegate {
    const template = this.#registered.get(text) ?? this.template(this.#compile(text));
    this.#registered.set(text, template);
    return template;
  }
}
