import { type Path, pathOf, type Scope } from "./lookup.js";
import { parse, type TagTree } from "./parse.js";
import type { Delimiters, Tag } from "./tags.js";
import { indentOf, type Placement, placeTags } from "./whitespace.js";

/** A whole template, or the content that a block is overridden with. */
export interface Program {
  steps: Step[];
  /** Whether its first step begins with the indentation. */
  takesIndent: boolean;
}

// A step's kind is its tag's sigil. A parent is an include, and a tag that prints nothing is text.
export const TEXT = "!";
export const RAW = "&";
export const SECTION = "#";
export const INVERTED = "^";
export const INCLUDE = ">";
export const BLOCK = "$";

/** Is shown each value of one tag that is no string. */
export type Check = (value: unknown, scope: Scope) => void;
export type Inspector = (text: string, name: string) => (tag: Tag, path: Path) => Check;

const NO_STEPS: Step[] = [];

/** A text and the tag after it. All steps have one shape, which keeps the render loop fast. */
export class Step {
  /** `lines` joined by `indent`, the indentation that this step last rendered with. */
  text: string;
  indent = "";
  readonly lines: string[];
  readonly kind: string;
  readonly name: string;
  /** What to look up. An include has one only if its name is dynamic. */
  readonly path: Path | undefined;
  body = NO_STEPS;
  check: Check | undefined = undefined;
  /** For lambdas: a section's text as written. */
  section: { text: string; delimiters: Delimiters } | undefined = undefined;
  /** How an include or a block indents what it expands to. */
  expansion: Expansion | undefined = undefined;

  constructor(lines: string[], { sigil, name }: Pick<Tag, "sigil" | "name">) {
    this.lines = lines;
    this.text = lines.join("");
    this.kind = sigil.replace("<", INCLUDE).replace(/[/=]/, TEXT);
    this.name = name;
    if (this.kind === INCLUDE)
      this.path = name[0] === "*" ? pathOf(name.slice(1).trim()) : undefined;
    else this.path = pathOf(this.kind === TEXT ? "." : name);
  }
}

export interface Expansion {
  /** Its own indentation, and that on top of its step's. */
  own: string;
  total: string;
  /** Whether the surrounding indentation counts: always, never, or if the first line has it. */
  inherits: boolean | "first-line";
  indentsFirstLine: boolean;
  overrides?: ReadonlyMap<string, Program>;
}

/** Turns a template into steps, and lists the tags that name a partial or a parent. */
export function compile(
  text: string,
  delimiters: Delimiters,
  maxDepth: number,
  checkFor?: ReturnType<Inspector>,
): Program & { includes: Tag[] } {
  const includes: Tag[] = [];

  function programOf(tree: TagTree[], start: number, end: number, dedent = ""): Program {
    const flat = flatten(tree);
    const texts = [...flat, { start: end }].map((tag, i) => {
      const between = text.slice(flat[i - 1]?.end ?? start, tag.start);
      return dedent ? between.replaceAll(`\n${dedent}`, "\n") : between;
    });
    if (dedent) texts[0] = (texts[0] as string).slice(dedent.length);

    const placements = placeTags(flat, texts);
    const { lines } = placements[0] as Placement;
    const takesIndent = lines.length > 1 && lines[0] === "";

    let index = 0;
    const stepsOf = (tags: TagTree[]): Step[] =>
      [...tags, { sigil: "/", name: "", start: end, end, delimiters }]
        .map((tag) => stepOf(tag, placements[index++] as Placement, stepsOf))
        .filter((step) => step.kind !== TEXT || step.text || step.lines.length > 1);
    return { steps: stepsOf(tree), takesIndent };
  }

  function stepOf(tag: TagTree, placement: Placement, stepsOf: (tags: TagTree[]) => Step[]): Step {
    const step = new Step(placement.lines, tag);
    const { children = [], close } = tag;
    if (step.path) step.check = checkFor?.(tag, step.path);
    if (step.kind === INCLUDE) {
      if (!step.path) includes.push(tag);
      const blocks = children.filter((child) => child.sigil === "$");
      step.expansion = includeExpansion(placement);
      if (blocks[0])
        step.expansion.overrides = new Map(blocks.map((block) => [block.name, overrideOf(block)]));
    } else if (close) {
      step.body = stepsOf(children);
      step.section = { text: text.slice(tag.end, close.start), delimiters: tag.delimiters };
      if (step.kind === BLOCK) step.expansion = blockExpansion(placement);
    }
    return step;
  }

  /** An override loses the line breaks and indentation that only lay out the file it stands in. */
  function overrideOf({ end, close, children = [] }: TagTree): Program {
    const content = text.slice(end, close?.start);
    const opening = /^[ \t]*\r?\n/.exec(content)?.[0] ?? "";
    const lastLine = content.lastIndexOf("\n") + 1;
    const length = lastLine && !content.slice(lastLine).trim() ? lastLine : content.length;
    const dedent = opening && indentOf(content.slice(opening.length, length));
    return programOf(children, end + opening.length, end + length, dedent);
  }

  return {
    ...programOf(parse(text, delimiters, maxDepth), 0, text.length),
    includes,
  };
}

/** The tags in the order of the text. A parent, with all inside it, counts as one tag. */
function flatten(tree: TagTree[], flat: TagTree[] = []): TagTree[] {
  for (const tag of tree) {
    const { children = [], close } = tag;
    flat.push(close && tag.sigil === "<" ? { ...tag, end: close.end } : tag);
    if (close && tag.sigil !== "<") flatten(children, flat).push(close);
  }
  return flat;
}

/** As in mustache.js, the first tag of a line indents to its own column, standalone or not. */
function includeExpansion({ lead, onFirstLine }: Placement): Expansion {
  const own = (lead ?? "").replace(/\S/g, " ").replace(/[^ \t]/g, "");
  const inherits = lead !== undefined && (onFirstLine ? "first-line" : true);
  return { own, total: own, inherits, indentsFirstLine: !lead?.trim(), overrides: undefined };
}

function blockExpansion({ lead = "", standalone, nextIndent }: Placement): Expansion {
  const own = standalone ? nextIndent : lead.trim() ? "" : lead;
  return { own, total: own, inherits: true, indentsFirstLine: standalone, overrides: undefined };
}
