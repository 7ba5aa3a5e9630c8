// Runs in the page.
import { ViewError } from "../core/errors.js";
import type { LoadOptions, Source } from "../core/source.js";
import type { Template } from "../core/template.js";
import type { HandlebarsProvider } from "../providers/handlebars/runtime.js";

/** A template without its `render`, which its specification stands for. */
export type Precompiled = [name: string, facts: Omit<Template, "render">, specification: object];

export interface Modules {
  /** Imports a template, and any others that come with it. */
  load(name: string): Promise<{ default: Precompiled[] }> | undefined;
  partialsOf?(name: string): readonly string[] | undefined;
}

/** Gives the templates that the plugin has turned into modules. */
export function precompiledSource(modules: Modules, extension: string): Source {
  const arrived = new Map<string, Precompiled>();
  return {
    extension,
    async load(name: string, { provider }: LoadOptions = {}): Promise<Template | undefined> {
      const { precompiled } = provider as Partial<HandlebarsProvider>;
      if (!precompiled)
        throw new ViewError("load-failed", 'precompiled views need a Handlebars "provider".');
      if (!arrived.has(name))
        for (const entry of (await modules.load(name))?.default ?? []) arrived.set(entry[0], entry);
      const entry = arrived.get(name);
      return entry && { ...precompiled(entry[2]), ...entry[1] };
    },
    partialsOf: (name) => (arrived.has(name) ? undefined : modules.partialsOf?.(name)),
    explain: () => "it is not among the precompiled views.",
    invalidate: () => arrived.clear(),
  };
}
