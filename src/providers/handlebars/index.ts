import Handlebars from "handlebars";
import { ViewError } from "../../core/errors.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import type { Provider, RenderContext, Template } from "../../core/template.js";
import { parse, partialsIn } from "./syntax.js";

type Instance = typeof Handlebars;

export interface HandlebarsOptions {
  /**
   * The Handlebars whose registered helpers, partials and decorators apply. It is never changed.
   * @default the `handlebars` package's own
   */
  instance?: Instance;
  /** Helpers for this provider alone. */
  helpers?: Readonly<Record<string, Handlebars.HelperDelegate>>;
}

export interface HandlebarsProvider extends Provider {
  /**
   * Makes a template of what `Handlebars.precompile` wrote, for pages that forbid `eval`.
   * @param partials The partials to load beside it. Others load when a render meets them.
   */
  precompiled(specification: object, partials?: readonly string[]): Template;
}

/** What Handlebars gives a partial: inline partials, `@` variables and the partial block. */
class PartialCall {
  constructor(readonly options: Handlebars.RuntimeOptions) {}
}

/** Handlebars, with its partials loaded, limited and reported like any others. */
export function handlebars({
  instance = Handlebars,
  helpers,
}: HandlebarsOptions = {}): HandlebarsProvider {
  /** Each template has an environment of its own, which asks the template's context for partials. */
  function renderer(
    build: (environment: Instance) => Handlebars.TemplateDelegate,
  ): Template["render"] {
    let current: RenderContext | undefined;
    const resolvePartial = (
      partial: unknown,
      data: unknown,
      options: Handlebars.ResolvePartialOptions,
    ): unknown => {
      const known = Handlebars.VM.resolvePartial(partial as undefined, data, options);
      const { name, fn: fallback } = options as { name?: string; fn?: unknown };
      const context = current as RenderContext;
      if (known || name === "@partial-block") return known;
      if (!name) return fallback ? undefined : (): string => "";
      if (fallback && !context.has(`${name}`)) return undefined;
      return (inner: unknown, call: Handlebars.RuntimeOptions): string =>
        context.include(`${name}`, inner, new PartialCall(call));
    };
    const template = build(
      Object.assign(Handlebars.create(), {
        helpers: instance.helpers,
        partials: instance.partials,
        decorators: instance.decorators,
        VM: { ...Handlebars.VM, resolvePartial },
      }),
    );

    return (data, context, carried) => {
      const outer = current;
      current = context;
      try {
        return template(data, carried instanceof PartialCall ? carried.options : { helpers });
      } catch (cause) {
        if (!(cause instanceof EvalError)) throw cause;
        throw new ViewError(
          "render-failed",
          "this page forbids eval, so Handlebars needs precompiled templates.",
          { cause },
        );
      } finally {
        current = outer;
      }
    };
  }

  return {
    compile(text: string, _name: string, limits = DEFAULT_LIMITS): Template {
      const program = parse(text, limits.depth);
      const { required, withFallback, inline } = partialsIn(program);
      const needsFile = (name: string): boolean =>
        !inline.has(name) && !Object.hasOwn(instance.partials, name);
      return {
        partials: [...new Set([...required.keys(), ...withFallback])].filter(needsFile),
        optionalPartials: [...withFallback].filter((name) => !required.has(name)),
        inlinePartials: [...inline],
        locate: (partial) => required.get(partial) ?? [],
        render: renderer((environment) => environment.compile(program)),
      };
    },
    precompiled: (specification, partials = []) => ({
      partials,
      render: renderer((environment) => environment.template(specification)),
    }),
  };
}
