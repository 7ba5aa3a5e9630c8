import type { FlowStep } from "../../core/flow.js";
import { isInline, type SyntaxNode } from "./uses.js";

/** A step as JSON, which a precompiled template can carry. */
export interface Sketch extends Pick<FlowStep, "index" | "lines" | "kind" | "name" | "isOnce"> {
  body: Sketch[];
  otherwise?: Sketch[];
  line: number;
  /** From 1. */
  column: number;
}

const CONDITIONS = ["if", "unless"];

/** The steps of a program whose white space Handlebars has already dealt with. */
export function sketchOf(root: hbs.AST.Program, escapes: boolean): Sketch[] {
  let index = 0;

  function stepsOf(nodes: SyntaxNode[] = []): Sketch[] {
    const steps: Sketch[] = [];
    // An inline partial holds for the whole of its block.
    const definitions = nodes.filter(isInline).map(definitionOf);
    let lines: string[] = [];
    for (const node of nodes) {
      if (node.type === "ContentStatement") lines.push(node.value as string);
      const step = stepOf(node);
      if (!step) continue;
      steps.push({ ...step, lines: [...lines, node.indent ?? ""] });
      lines = [];
    }
    const last = nodes.at(-1);
    return [...definitions, ...steps, ...(last ? [{ ...at(last, "text", ""), lines }] : [])];
  }

  function at({ loc: { start } }: SyntaxNode, kind: Sketch["kind"], name: string): Sketch {
    const { line, column } = start;
    return { index: index++, lines: [], kind, name, body: [], line, column: column + 1 };
  }

  function definitionOf(node: SyntaxNode): Sketch {
    return { ...at(node, "define", wordsOf(node.params?.[0])), body: stepsOf(node.program?.body) };
  }

  function stepOf(node: SyntaxNode): Sketch | undefined {
    const { type, program, name } = node;
    if (type === "MustacheStatement")
      return at(node, node.escaped && escapes ? "escaped" : "raw", wordsOf(node));
    if (type === "BlockStatement") return sectionOf(node);
    if (!name) return undefined;
    const include = at(node, name.type === "SubExpression" ? "dynamic" : "include", wordsOf(name));
    if (!program) return include;

    const nodes = program.body ?? [];
    const block = at(node, "define", "@partial-block");
    block.body = stepsOf(nodes.filter((one) => !isInline(one)));
    // A block that nothing overrides is just a scope for its definitions.
    const body = [...nodes.filter(isInline).map(definitionOf), block, include];
    return { ...at(node, "block", ""), body };
  }

  function sectionOf(node: SyntaxNode): Sketch {
    const { path, params = [], hash, program, inverse } = node;
    const helper = `${path?.original}`;
    const isCondition = CONDITIONS.includes(helper) && !hash;
    const isInverted = !program !== (isCondition && helper === "unless");
    // Two sections of one name, of which one is inverted, exclude each other.
    const name = isCondition ? `if ${wordsOf(params[0])}` : wordsOf(node);
    return {
      ...at(node, isInverted && (isCondition || !params[0]) ? "inverted" : "section", name),
      isOnce: isCondition || helper === "with",
      body: stepsOf((program ?? inverse)?.body),
      otherwise: program && inverse && stepsOf(inverse.body),
    };
  }

  return stepsOf((root as SyntaxNode).body);
}

/** A tag's expression, roughly as it is written. */
function wordsOf(node: SyntaxNode | undefined): string {
  if (!node?.path) return `${node?.original}`;
  return [node.path, ...(node.params ?? [])].map(wordsOf).join(" ");
}
