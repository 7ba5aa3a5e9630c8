import { bundlesOf, publicTemplates } from "../tooling/bundles.js";
import type { Checked, Survey } from "../tooling/check.js";
import { type Access, beside, literal } from "./options-module.js";

const VIEW_ID = "virtual:viewhound/view/";
/** The path at which Vite's server gives a view as a module. */
export const MODULE_PATH = "@viewhound/precompiled";

/** For a build: how the page finds its views, and the code of each of their modules, by its id. */
export function precompiledModules(
  survey: Survey,
): [expression: string, code: Map<string, string>] {
  const bundles = bundlesOf(survey);
  const modules = new Map<string, string>();
  const entries = [...publicTemplates(survey)].map(([name, { partials }], index) => {
    const id = `${VIEW_ID}${index}/${name.replace(/\W/g, "-")}.js`;
    modules.set(id, moduleOf(survey, bundles.get(name) ?? [name]));
    // Without a bundle, its partials are imported beside it.
    const hints = bundles.has(name) ? [] : [...partials.values()];
    return `[${literal(name)}, [() => import(${literal(id)}), ${literal(hints)}]]`;
  });
  const members = `((views) => ({
    load: (name) => views.get(name)?.[0](),
    partialsOf: (name) => views.get(name)?.[1],
  }))(new Map([${entries.join(",\n")}]))`;
  return [members, modules];
}

/** For development. Each import has a URL of its own, as a browser keeps a module for good. */
export function servedModules(base: string): string {
  return `{
    load(name) {
      const url = new URL(/* @vite-ignore */ ${literal(base + MODULE_PATH)}, import.meta.url);
      url.search = new URLSearchParams({ name, at: performance.now() });
      return import(/* @vite-ignore */ url.href);
    },
  }`;
}

/** Has an access give the modules, an expression of the type `Modules`, in the place of text. */
export function withModules(access: Access, modules: string): Access {
  return {
    baseUrl: access.baseUrl,
    imports: `${access.imports ?? ""}
      import instance from "handlebars/runtime";
      import { handlebars as onRuntime } from "viewhound/handlebars/runtime";
      import { precompiledSource } from ${beside("precompiled-source.js")};`,
    members: `provider: config.provider ?? onRuntime({ instance }),
      sources: [precompiledSource(${modules}, extension)],`,
  };
}

/** One view with all below it, or nothing if a page may not have it. */
export function servedModule(survey: Survey, view: string): string {
  const templates = publicTemplates(survey);
  const names = new Set([view]);
  for (const name of names)
    for (const partial of templates.get(name)?.partials.values() ?? []) names.add(partial);
  return moduleOf(
    survey,
    [...names].filter((name) => templates.has(name)),
  );
}

function moduleOf({ templates }: Survey, names: string[]): string {
  const entries = names.map((name) => {
    const { template, file } = templates.get(name) as Checked;
    if (!template.precompile)
      throw new Error(`"precompile" is for Handlebars, and ${file} is not read as that.`);
    const { partials, optionalPartials, certainPartials, inlinePartials, defersMissing } = template;
    const facts = { partials, optionalPartials, certainPartials, inlinePartials, defersMissing };
    return `[${literal(name)}, ${literal(facts)}, ${template.precompile()}]`;
  });
  return `export default [${entries.join(",\n")}];`;
}
