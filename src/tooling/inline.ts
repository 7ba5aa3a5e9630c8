import type { PartialUse, Template } from "../core/template.js";

type Templates = ReadonlyMap<string, { template: Template; partials: ReadonlyMap<string, string> }>;

export interface Undefined {
  view: string;
  from: string;
  use: PartialUse;
}

interface Visit {
  view: string;
  from: string;
  /** The inline partials that are defined on the way from `view`. */
  scope: ReadonlySet<string>;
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
  if (inline.size === 0) return [];
  // A template that nothing names may be a frame that a dynamic name reaches with its partials.
  const views = new Set(
    [...templates.keys()].filter((name) => !/^(partials|layouts)\//.test(name)),
  );
  for (const { partials } of templates.values())
    for (const partial of partials.values()) views.delete(partial);

  const found = new Map<PartialUse, Undefined>();
  const visits: Visit[] = [];
  /** For each template, the inline partials that it has had on every visit so far. */
  const always = new Map<string, string[]>();
  // Only a way in that lacks one of those can show a new fault, which bounds the visits.
  const enter = (visit: Visit): void => {
    const before = always.get(visit.from);
    const after = (before ?? [...visit.scope]).filter((name) => visit.scope.has(name));
    if (after.length !== before?.length) visits.push(visit);
    always.set(visit.from, after);
  };
  for (const view of views) enter({ view, from: view, scope: new Set() });

  for (const { view, from, scope } of visits) {
    const checked = templates.get(from);
    for (const use of checked?.template.uses ?? []) {
      const partial = checked?.partials.get(use.name);
      if (!use.isCertain || scope.has(use.name) || !partial) continue;
      if (files.has(partial))
        enter({ view, from: partial, scope: new Set([...scope, ...use.inline]) });
      else if (!use.hasFallback && inline.has(use.name) && !found.has(use))
        found.set(use, { view, from, use });
    }
  }
  return [...found.values()];
}
