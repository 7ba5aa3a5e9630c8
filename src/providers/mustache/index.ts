import { positionOf } from "../../core/errors.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import type { Provider, RenderContext, Template } from "../../core/template.js";
import { rootScope } from "./lookup.js";
import { enter, Frame, render, type Settings } from "./render.js";
import { compile, INCLUDE } from "./steps.js";

export interface MustacheOptions {
  /**
   * The delimiters that every template starts with.
   * @default ["{{", "}}"]
   */
  delimiters?: readonly [open: string, close: string];
  /** Replaces the HTML escaping of `{{name}}`. It gets the value as it is, not as a string. */
  escape?(value: unknown): string;
  /**
   * With `"spec"`, a string that a function in the data returns is rendered as a template. Such a
   * function must then never return users' text.
   * @default "mustache.js"
   */
  lambdas?: "mustache.js" | "spec";
}

/** Mustache, with layouts and dynamic names. It generates no code, so it needs no `eval`. */
export function mustache(options: MustacheOptions = {}): Provider {
  const { delimiters = ["{{", "}}"] } = options;
  if (!/^\S+ \S+$/.test([...delimiters].join(" "))) {
    throw new TypeError('"delimiters" must be two strings without spaces, such as ["<<", ">>"].');
  }
  const settings: Settings = {
    delimiters,
    escape: options.escape,
    parsesLambdas: options.lambdas === "spec",
  };

  return {
    compile(text: string, _name: string, limits = DEFAULT_LIMITS): Template {
      const program = compile(text, delimiters, limits.depth);
      return {
        partials: [...new Set(program.includes.map(({ name }) => name))],
        certainPartials: program.steps
          .filter(({ kind, path }) => kind === INCLUDE && !path)
          .map(({ name }) => name),
        locate: (partial) =>
          program.includes
            .filter(({ name }) => name === partial)
            .map(({ start }) => positionOf(text, start)),
        render(data: unknown, context: RenderContext, carried?: unknown): string {
          if (!(carried instanceof Frame))
            return render(program, rootScope(data, context.globals), context, settings);
          carried.context = context;
          carried.settings = settings;
          carried.output.tail = enter(program, carried, carried.output.tail);
          return "";
        },
      };
    },
  };
}
