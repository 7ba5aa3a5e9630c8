import Handlebars from "handlebars";
import { messageOf, quote, ViewError } from "../../core/errors.js";
import { nestingError } from "../../core/limits.js";

/** What a template says about partials. */
export interface PartialNames {
  /** Each with the places that name it. */
  required: Map<string, { line: number; column: number }[]>;
  /** Those of partial blocks, which render their own content if the partial is missing. */
  withFallback: Set<string>;
  inline: Set<string>;
}

interface SyntaxNode {
  type: string;
  body?: SyntaxNode[];
  program?: SyntaxNode;
  inverse?: SyntaxNode;
  name?: SyntaxNode;
  path?: SyntaxNode;
  params?: SyntaxNode[];
  original?: unknown;
  loc: hbs.AST.SourceLocation;
}

interface ParserError {
  message: string;
  lineNumber?: number;
  column?: number;
}

interface WithLexer {
  Parser: { lexer: { yylloc: { first_line: number; first_column: number } } };
}

const COMMENT_OR_BLOCK = /\{\{~?(?:!--.*?(?:--~?\}\}|$)|!.*?(?:\}\}|$)|([#/]|\^(?!\s*~?\})))/gs;
const PROBE = "viewhound-probe";

export function parse(text: string, maxDepth: number): hbs.AST.Program {
  checkDepth(text, maxDepth);
  try {
    return Handlebars.parseWithoutProcessing(text);
  } catch (error) {
    throw explain(error as ParserError, text);
  }
}

export function partialsIn(program: hbs.AST.Program): PartialNames {
  const names: PartialNames = { required: new Map(), withFallback: new Set(), inline: new Set() };
  const visit = (node: SyntaxNode | undefined): void => {
    if (!node) return;
    const { type, name } = node;
    // A subexpression has no `original`: its name is known only at render.
    if (name?.original !== undefined && name.original !== "@partial-block") {
      const written = `${name.original}`;
      if (type === "PartialBlockStatement") {
        names.withFallback.add(written);
      } else {
        const places = names.required.get(written) ?? [];
        places.push({ line: node.loc.start.line, column: node.loc.start.column + 1 });
        names.required.set(written, places);
      }
    }
    if (type === "DecoratorBlock" && node.path?.original === "inline") {
      names.inline.add(`${node.params?.[0]?.original}`);
    }
    for (const child of node.body ?? [node.program, node.inverse]) visit(child);
  };
  visit(program as SyntaxNode);
  return names;
}

/** Counted before parsing, since the parser's time is quadratic in the depth. */
function checkDepth(text: string, maxDepth: number): void {
  let depth = 0;
  for (const { 1: sigil, index } of text.matchAll(COMMENT_OR_BLOCK)) {
    if (sigil) depth += sigil === "/" ? -1 : 1;
    if (depth > maxDepth) throw nestingError(maxDepth, text, index);
  }
}

function explain(error: ParserError, text: string): ViewError {
  if (error.lineNumber) return at(error, `${error.message.replace(/ - \d+:\d+$/, "")}.`, text);

  const { first_line: line, first_column: column } = (Handlebars as unknown as WithLexer).Parser
    .lexer.yylloc;
  // A block left open is reported at the end of the file. Closing it wrongly reveals its start.
  try {
    if (error.message.endsWith("'EOF'")) Handlebars.parseWithoutProcessing(`${text}{{/${PROBE}}}`);
  } catch (probe) {
    const name = messageOf(probe).split(` doesn't match ${PROBE}`);
    if (name.length > 1)
      return at(probe as ParserError, `Unclosed section ${quote(name[0])}.`, text);
  }
  const lines = error.message.split("\n");
  const reason = lines[0]?.startsWith("Lexical") ? "Unrecognized text" : lines.at(-1);
  return new ViewError("syntax", `${reason}.`, { line, column: column + 1, cause: error });
}

/** Handlebars points at a block's name; the tag starts before it. */
function at(
  { lineNumber: line = 1, column = 0 }: ParserError,
  reason: string,
  text: string,
): ViewError {
  const tagStart = text.split("\n")[line - 1]?.lastIndexOf("{{", column) ?? -1;
  return new ViewError("syntax", reason, { line, column: (tagStart < 0 ? column : tagStart) + 1 });
}
