import { escapeHtml } from "../../core/escape.js";
import type { ContextEscaping } from "../../core/flow.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { type Provider, repeaterOf, type Template } from "../../core/template.js";
import { naming } from "../../core/uses.js";
import { Frame, type Settings } from "./frame.js";
import { innerScope, rootScope } from "./lookup.js";
import { Output } from "./output.js";
import { parse } from "./parse.js";
import { render } from "./render.js";
import { compile, type Inspector } from "./steps.js";

export interface RenderingOptions {
  /**
   * The delimiters that every template starts with.
   * @default ["{{", "}}"]
   */
  delimiters?: readonly [open: string, close: string];
  /**
   * Replaces the HTML escaping of `{{name}}`. `byContext`, from "viewhound/escape", escapes each
   * value for the place where it lands, and `false` escapes nothing, for plain text. A function gets
   * the value as it is, not as a string.
   */
  escape?: { of(value: unknown): string }["of"] | ContextEscaping | false;
  /**
   * With `"spec"`, a string that a function in the data returns is rendered as a template. Such a
   * function must then never return users' text.
   * @default "mustache.js"
   */
  lambdas?: "mustache.js" | "spec";
}

/** Where development tools leave an inspector for all templates. They have their own copy of this code. */
export const INSPECTOR: unique symbol = /* @__PURE__ */ Symbol.for("viewhound.inspector");

interface Extras extends Partial<Pick<Settings, "aroundItem">> {
  inspector?: Inspector | undefined;
}

/** Apart from `mustache()`, so that a page with the defaults has no strict mode to carry. */
export function mustacheWith(
  options: RenderingOptions = {},
  { inspector, aroundItem }: Extras = {},
): Provider {
  const { delimiters = ["{{", "}}"], escape: escaping } = options;
  const settings: Settings = {
    delimiters,
    escape: typeof escaping === "function" ? escaping : escaping === false ? String : undefined,
    top: typeof escaping === "object" ? escaping?.top(escapeHtml) : undefined,
    isPlain: !escaping && escaping !== false,
    parsesLambdas: options.lambdas === "spec",
    aroundItem,
  };

  return {
    compile(text: string, name: string, limits = DEFAULT_LIMITS): Template {
      const inspect = inspector ?? (globalThis as { [INSPECTOR]?: Inspector })[INSPECTOR];
      const { program, uses } = compile(text, delimiters, limits.depth, inspect?.(text, name));
      const own: Template["render"] = (data, context, carried) => {
        const repeater = repeaterOf(context, own);
        if (!(carried instanceof Frame && carried.scope)) {
          const origin = { context, repeater, settings, inheritance: undefined };
          const frame = new Frame(origin, new Output(context, false));
          return render(program, rootScope(data, context.globals), frame);
        }
        const { scope } = carried;
        carried.context = context;
        carried.repeater = repeater;
        carried.settings = settings;
        // A wrapper may have changed the data.
        return render(
          program,
          Object.is(data, scope.data) ? scope : innerScope(data, scope),
          carried,
        );
      };
      return Object.assign(naming(uses), {
        outline: () => parse(text, delimiters, limits.depth),
        flow: () => ({ steps: program.steps, escape: escaping }),
        render: own,
      });
    },
  };
}
