import type { PartialUse, Template } from "../core/template.js";

type Templates = ReadonlyMap<string, { template: Template; partials: ReadonlyMap<string, string> }>;

export interface Undefined {
  view: string;
  from: string;
  use: PartialUse;
}

/**
 * Where every render of a view reaches a partial that has no file, and that only other views define
 * inline. A view is a template that no other includes.
 */
export function undefinedInline(
  templates: Templates,
  inline: ReadonlySet<string>,
  files: ReadonlyMap<string, unknown>,
): Undefined[] {
  const found = new Map<PartialUse, Undefined>();
  const seen = new Set<string>();
  const visit = (view: string, from: string, scope: ReadonlySet<string>): void => {
    const key = JSON.stringify([from, ...[...scope].sort()]);
    const checked = templates.get(from);
    if (seen.has(key) || !checked) return;
    seen.add(key);
    for (const use of checked.template.uses ?? []) {
      const partial = checked.partials.get(use.name);
      if (!use.isCertain || scope.has(use.name) || !partial) continue;
      if (files.has(partial)) visit(view, partial, new Set([...scope, ...use.inline]));
      else if (!use.hasFallback && inline.has(use.name) && !found.has(use))
        found.set(use, { view, from, use });
    }
  };

  const included = new Set(
    [...templates.values()].flatMap(({ partials }) => [...partials.values()]),
  );
  // A template that nothing names may be a frame that a dynamic name reaches with its partials.
  const isView = (name: string): boolean =>
    !included.has(name) && !/^(partials|layouts)\//.test(name);
  if (inline.size > 0)
    for (const name of templates.keys()) if (isView(name)) visit(name, name, new Set());
  return [...found.values()];
}
