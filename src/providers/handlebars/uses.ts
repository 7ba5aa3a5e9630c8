import type { PartialUse } from "../../core/template.js";

/** What a template says about partials. */
export interface PartialNames {
  uses: PartialUse[];
  /** Those that it defines. */
  inline: Set<string>;
}

export interface SyntaxNode {
  type: string;
  body?: SyntaxNode[];
  program?: SyntaxNode;
  inverse?: SyntaxNode;
  name?: SyntaxNode;
  path?: SyntaxNode;
  params?: SyntaxNode[];
  hash?: { pairs: { value: SyntaxNode }[] };
  original?: unknown;
  value?: unknown;
  escaped?: boolean;
  indent?: string;
  loc: hbs.AST.SourceLocation;
}

/** `registered` gives the program of a partial that is registered as text, whose uses count too. */
export function partialsIn(
  root: hbs.AST.Program,
  registered: (name: string) => hbs.AST.Program | undefined,
): PartialNames {
  const names: PartialNames = { uses: [], inline: new Set() };
  const entered = new Set<string>();

  function visit(
    program: SyntaxNode | undefined,
    outer: string[],
    isCertain: boolean,
    site?: SyntaxNode,
  ): void {
    const scope = [...outer, ...inlineIn(program)];
    for (const name of scope) names.inline.add(name);
    for (const node of program?.body ?? []) {
      // A subexpression has no `original`: its name is known only at render.
      const name = node.name?.original === undefined ? "" : `${node.name.original}`;
      if (name && name !== "@partial-block" && !scope.includes(name)) {
        const { line, column } = (site ?? node).loc.start;
        const inline = [...scope, ...inlineIn(node.program)];
        names.uses.push({
          name,
          line,
          column: column + 1,
          isCertain,
          hasFallback: !!node.program,
          inline,
        });
        const text = entered.has(name) ? undefined : registered(name);
        entered.add(name);
        if (text) visit(text as SyntaxNode, inline, isCertain, site ?? node);
      }
      for (const branch of [node.program, node.inverse])
        if (branch) visit(branch, scope, false, site);
    }
  }
  visit(root as SyntaxNode, [], true);
  return names;
}

/** The calls that only a helper can answer: those of a plain name with arguments, or in brackets. */
export function helpersIn(root: hbs.AST.Program): { name: string; line: number; column: number }[] {
  const visit = (node: SyntaxNode | undefined): SyntaxNode[] => {
    if (!node) return [];
    const { type, path, body = [], params = [], hash, program, inverse, name } = node;
    const values = [...params, ...(hash?.pairs.map(({ value }) => value) ?? [])];
    const isCall =
      type === "SubExpression" || (/^(Mustache|Block)Statement$/.test(type) && values[0]);
    const own = isCall && /^[^./@]+$/.test(`${path?.original}`) ? [node] : [];
    return [...own, ...[...body, ...values, name, program, inverse].flatMap(visit)];
  };
  return visit(root as SyntaxNode).map(({ path, loc: { start } }) => ({
    name: `${path?.original}`,
    line: start.line,
    column: start.column + 1,
  }));
}

export function isInline({ type, path }: SyntaxNode): boolean {
  return type === "DecoratorBlock" && path?.original === "inline";
}

function inlineIn(program: SyntaxNode | undefined): string[] {
  return (program?.body ?? []).filter(isInline).map(({ params }) => `${params?.[0]?.original}`);
}
