import type Handlebars from "handlebars";
import { ViewError } from "../../core/errors.js";
import type { ContextEscaping, Flow } from "../../core/flow.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { HELPERS, type Provider, type RenderContext, type Template } from "../../core/template.js";
import { type Compiled, compile } from "./compiler.js";
import { Environment, PartialCall, withFiles } from "./environment.js";
import { type Sketch, sketchOf } from "./flow.js";
import { SiteTracker, type Specification, stepsOf, type Tracked } from "./sites.js";
import { parse, trim } from "./syntax.js";
import { helpersIn, partialsIn } from "./uses.js";
import { variablesIn, variablesOf, withVariables } from "./variables.js";

type Instance = typeof Handlebars;
type Helpers = Readonly<Record<string, Handlebars.HelperDelegate>>;

type Settings = Pick<HandlebarsOptions, "trim" | "compileOptions">;

export interface HandlebarsOptions {
  /**
   * The Handlebars whose registered helpers, partials and decorators apply. It is never changed.
   * @default the `handlebars` package's own
   */
  instance?: Instance;
  /**
   * Helpers for this provider alone. Or a function that makes them, for helpers that render a
   * partial by name: it gets a Handlebars whose `partials` has the files too.
   */
  helpers?: Helpers | ((handlebars: Instance) => Helpers);
  /**
   * `byContext`, from "viewhound/escape", escapes each value for the place where it lands. `false`
   * escapes nothing, for plain text.
   * @default HTML escaping
   */
  escape?: ContextEscaping | false;
  /** As for `Handlebars.compile`. */
  compileOptions?: CompileOptions;
  /**
   * As for a compiled template.
   * @example { allowProtoPropertiesByDefault: true } // for the getters of your classes
   */
  runtimeOptions?: Handlebars.RuntimeOptions;
  /**
   * Trims each template, and the HTML of each view, as express-handlebars does.
   * @default whether the configuration has a `layoutsDir`
   */
  trim?: boolean;
}

export interface HandlebarsProvider extends Provider {
  /**
   * Makes a template of what `Handlebars.precompile` wrote, for pages that forbid `eval`.
   * @param partials The partials to load beside it. Others load when a render meets them.
   */
  precompiled(specification: object, partials?: readonly string[]): Template;
}

/** Handlebars on an `instance` of yours: `handlebars/runtime`, or the one from a `<script>` tag. */
export function handlebars(
  options: HandlebarsOptions & { instance: Instance },
): HandlebarsProvider {
  const { instance, runtimeOptions } = options ?? {};
  if (!instance?.VM) throw new TypeError('Give the Handlebars to run on as "instance".');
  /** Those of the configured provider that is being called, through whatever wraps this one. */
  let settings: Settings = {
    trim: options.trim,
    compileOptions:
      options.escape === false
        ? { ...options.compileOptions, noEscape: true }
        : options.compileOptions,
  };
  const top = options.escape ? options.escape.top?.(instance.escapeExpression as never) : undefined;
  const tracker = top && new SiteTracker(top);
  let current: RenderContext | undefined;
  const helpers =
    typeof options.helpers === "function"
      ? options.helpers({
          ...instance,
          partials: withFiles(instance.partials, () => current),
        } as Instance)
      : options.helpers;

  function programOf(text: string, maxDepth = DEFAULT_LIMITS.depth): hbs.AST.Program {
    if (typeof instance.parse === "function") return parse(text, maxDepth, instance);
    throw new ViewError(
      "load-failed",
      "this Handlebars has no compiler, so it needs precompiled templates.",
    );
  }

  /** A fault in one is left to the render that reaches it, as Handlebars leaves it. */
  function registered(name: string): hbs.AST.Program | undefined {
    const text = instance.partials[name];
    try {
      return typeof text === "string" ? programOf(text) : undefined;
    } catch {
      return undefined;
    }
  }

  function optionsFor({ globals }: RenderContext): Handlebars.RuntimeOptions {
    const own = (globals as { [HELPERS]?: Helpers } | undefined)?.[HELPERS];
    return {
      ...runtimeOptions,
      helpers: { ...runtimeOptions?.helpers, ...helpers, ...own },
      data: globals ? { ...runtimeOptions?.data, ...variablesOf(globals) } : runtimeOptions?.data,
    };
  }

  function templateOf(
    { evaluate, sketch }: Pick<Compiled, "evaluate" | "sketch">,
    variables: string[] = [],
  ): Pick<Template, "render" | "flow"> {
    const { trim, compileOptions } = settings;
    const revive = (own: Sketch[] = []): Tracked => stepsOf(own, compileOptions?.strict);
    const tracked = (specification: object, steps: Tracked): object =>
      tracker?.track(specification as Specification, steps, () => environment.context?.link) ??
      specification;
    const environment: Environment = new Environment(instance, (text) => {
      const compiled = compile(programOf(text), text, instance, compileOptions, !!tracker);
      return tracked(compiled.evaluate(), revive(compiled.sketch));
    });
    const own = revive(sketch);
    let template: Handlebars.TemplateDelegate | undefined;
    const render: Template["render"] = (data, context, carried) => {
      const outer = [current, environment.context] as const;
      current = context;
      environment.context = context;
      try {
        template ??= environment.template(tracked(evaluate(), own));
        const call = carried instanceof PartialCall ? carried.options : undefined;
        // A helper that calls a partial hands on no helpers.
        const given = call?.partial ? call : { ...optionsFor(context), ...call };
        const run = (): string =>
          (template as Handlebars.TemplateDelegate)(
            data,
            withVariables(given, variables, context.globals),
          );
        const html = tracker && !call?.partial ? tracker.apart(run) : run();
        return trim && !carried ? html.trim() : html;
      } finally {
        [current, environment.context] = outer;
      }
    };
    return tracker
      ? { render, flow: () => ({ steps: own.steps, escape: options.escape }) }
      : { render };
  }

  function under<Result>(own: Settings, work: () => Result): Result {
    const outer = settings;
    settings = own;
    try {
      return work();
    } finally {
      settings = outer;
    }
  }

  const provider: HandlebarsProvider = {
    // `this` may be a copy with a `compile` of the user's, which must go on being called.
    configure(this: HandlebarsProvider | undefined, { layoutsDir, strict }): HandlebarsProvider {
      const inner = this ?? provider;
      const own = (): Settings => ({
        trim: options.trim ?? layoutsDir !== undefined,
        compileOptions: strict ? { ...settings.compileOptions, strict } : settings.compileOptions,
      });
      return {
        configure: provider.configure,
        compile: (...args) => under(own(), () => inner.compile(...args)),
        precompiled: (...args) => under(own(), () => inner.precompiled(...args)),
      };
    },

    compile(text: string, _name: string, limits = DEFAULT_LIMITS): Template {
      const program = programOf(text, limits.depth);
      if (settings.trim) trim(program);
      const compiled = compile(program, text, instance, settings.compileOptions, !!tracker);
      const { trim: trims, compileOptions } = settings;
      const names = partialsIn(program, registered);
      const uses = names.uses.filter(({ name }) => !Object.hasOwn(instance.partials, name));
      const namesOf = (some: typeof uses): string[] => [...new Set(some.map(({ name }) => name))];
      const required = new Set(namesOf(uses.filter(({ hasFallback }) => !hasFallback)));
      return {
        partials: namesOf(uses),
        optionalPartials: namesOf(uses).filter((name) => !required.has(name)),
        certainPartials: namesOf(
          uses.filter((use) => use.isCertain && use.hasFallback !== required.has(use.name)),
        ),
        defersMissing: true,
        inlinePartials: [...names.inline],
        uses,
        unknownHelpers: () => {
          const known = Object.keys({
            ...instance.helpers,
            ...runtimeOptions?.helpers,
            ...helpers,
          });
          return helpersIn(programOf(text, limits.depth))
            .filter(({ name }) => !known.includes(name))
            .map((use) => ({ ...use, known }));
        },
        locate: (partial) =>
          uses
            .filter(({ name, hasFallback }) => name === partial && !hasFallback)
            .map(({ line, column }) => ({ line, column })),
        precompile: compiled.code,
        // Parsed anew, as only `viewhound check` asks a template that has no sketch.
        flow(): Flow {
          const again = programOf(text, limits.depth);
          if (trims) trim(again);
          const sketch = sketchOf(instance.parse(again as never, compileOptions), true);
          return { steps: stepsOf(sketch).steps, escape: options.escape };
        },
        ...templateOf(compiled, variablesIn(text)),
      };
    },

    precompiled(specification, partials = []): Template {
      const { sketch } = specification as Specification;
      if (tracker && !sketch) {
        throw new ViewError(
          "load-failed",
          "it was precompiled without byContext. Have the Vite plugin precompile it, with this provider in the configuration.",
        );
      }
      return { partials, ...templateOf({ evaluate: () => specification, sketch }) };
    },
  };
  return provider;
}
