import type Handlebars from "handlebars";
import { ViewError } from "../../core/errors.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { HELPERS, type Provider, type RenderContext, type Template } from "../../core/template.js";
import { compile } from "./compiler.js";
import { Environment, PartialCall, withFiles } from "./environment.js";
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
  let settings: Settings = { trim: options.trim, compileOptions: options.compileOptions };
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

  function renderer(specification: () => object, variables: string[] = []): Template["render"] {
    const { trim, compileOptions } = settings;
    const environment = new Environment(instance, (text) =>
      compile(programOf(text), text, instance, compileOptions).evaluate(),
    );
    let template: Handlebars.TemplateDelegate | undefined;
    return (data, context, carried) => {
      const outer = [current, environment.context] as const;
      current = context;
      environment.context = context;
      try {
        template ??= environment.template(specification());
        const call = carried instanceof PartialCall ? carried.options : undefined;
        // A helper that calls a partial hands on no helpers.
        const given = call?.partial ? call : { ...optionsFor(context), ...call };
        const html = template(data, withVariables(given, variables, context.globals));
        return trim && !carried ? html.trim() : html;
      } finally {
        [current, environment.context] = outer;
      }
    };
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
      const compiled = compile(program, text, instance, settings.compileOptions);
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
        render: renderer(compiled.evaluate, variablesIn(text)),
      };
    },

    precompiled: (specification, partials = []) => ({
      partials,
      render: renderer(() => specification),
    }),
  };
  return provider;
}
