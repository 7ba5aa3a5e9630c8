import Mustache from "mustache";
import { positionOf, ViewError } from "../core/errors.js";
import { DEFAULT_LIMITS, limitError } from "../core/limits.js";
import type { Provider, RenderContext, Template } from "../core/template.js";
import { parse } from "./mustache/parse.js";
import { type Delimiters, findTags } from "./mustache/tags.js";

// The package's parser makes a token of each character, and is quadratic in the spaces of a tag.
const MAX_LENGTH = 262_144;
const MAX_SPACES = 1000;
// A recursive partial has another indentation on each level, and is parsed once for each.
const KEPT_INDENTATIONS = 32;

type Token = [type: string, value: string, start: number, end: number, ...rest: unknown[]];

/** The package's `Writer`, of which its types tell only a part. */
interface Writer {
  templateCache: undefined;
  parse(text: string, tags: Delimiters): Token[];
  indentPartial(text: string, indentation: string, followsText: boolean): string;
  renderTokens(
    tokens: Token[],
    scope: Mustache.Context,
    context: RenderContext,
    text: string,
  ): string;
  renderPartial(token: Token, scope: Mustache.Context, context: RenderContext): string;
}

/** What a partial gets from the template that includes it. */
class PartialCall {
  constructor(
    readonly scope: Mustache.Context,
    readonly token: Token,
    readonly writer: Writer,
  ) {}
}

/**
 * The `mustache` package itself, so that its lookup rules, `Mustache.escape` and `Mustache.tags`
 * apply. A template may have 256 Ki characters.
 */
export function mustacheJs(): Provider {
  return {
    compile(text: string, _name: string, limits = DEFAULT_LIMITS): Template {
      const tags = [...Mustache.tags] as const;
      refuseSlow(text, tags);
      // For errors that point at the tag to mend, and for the limit on depth.
      const outline = parse(text, tags, limits.depth, /[#^]/);
      const tokens = writerOf(0).parse(text, tags);
      const includes = includesIn(tokens);
      const indented = new Map([[text, tokens]]);

      return {
        partials: [...new Set(includes.map(([, name]) => name))],
        certainPartials: tokens.filter(([type]) => type === ">").map(([, name]) => name),
        outline: () => outline,
        locate: (partial) =>
          includes
            .filter(([, name]) => name === partial)
            .map(([, , start]) => positionOf(text, start)),
        render(data: unknown, context: RenderContext, carried?: unknown): string {
          if (!(carried instanceof PartialCall)) {
            const globals = context.globals && new Mustache.Context(context.globals);
            const scope = new Mustache.Context(data ?? {}, globals as Mustache.Context);
            return writerOf(context.limits.outputLength).renderTokens(tokens, scope, context, text);
          }
          const { scope, token, writer } = carried;
          const [indentation, rank, followsText] = token.slice(4) as [string, number, boolean];
          const source =
            rank === 0 && indentation ? writer.indentPartial(text, indentation, followsText) : text;
          const parsed = indented.get(source) ?? writer.parse(source, tags);
          if (indented.size < KEPT_INDENTATIONS) indented.set(source, parsed);
          return writer.renderTokens(parsed, scope, context, source);
        },
      };
    },
  };
}

/** A writer that keeps nothing, asks for its partials, and stops at a length. */
function writerOf(maxLength: number): Writer {
  const writer = new Mustache.Writer() as unknown as Writer;
  const { renderTokens } = writer;
  // The length of all that the open calls have been given by those inside them.
  let pending = 0;
  writer.templateCache = undefined;
  writer.renderPartial = (token, scope, context) =>
    context.include(token[1], scope.view, new PartialCall(scope, token, writer));
  writer.renderTokens = (...args) => {
    const before = pending;
    const html = renderTokens.apply(writer, args);
    pending = before + html.length;
    if (pending > maxLength) throw limitError("outputLength", maxLength);
    return html;
  };
  return writer;
}

function includesIn(tokens: Token[]): Token[] {
  return tokens.flatMap((token) => {
    if (token[0] === ">") return [token];
    return Array.isArray(token[4]) ? includesIn(token[4]) : [];
  });
}

function refuseSlow(text: string, tags: Delimiters): void {
  const advice = "which is too slow for the mustache package. Use mustache() for it.";
  if (text.length > MAX_LENGTH)
    throw new ViewError("limit", `over ${MAX_LENGTH} characters, ${advice}`);
  for (const { start, end } of findTags(text, tags)) {
    if (
      text
        .slice(start, end)
        .split(/\S+/)
        .some(({ length }) => length > MAX_SPACES)
    )
      throw new ViewError(
        "limit",
        `a tag has over ${MAX_SPACES} spaces in a row, ${advice}`,
        positionOf(text, start),
      );
  }
}
