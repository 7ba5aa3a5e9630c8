import { isNotFound, restate, type ViewError } from "../core/errors.js";
import { type Limits, limitError } from "../core/limits.js";
import type { Template } from "../core/template.js";
import { inlineOf, needOf } from "../core/uses.js";
import type { Loaded, PackedTexts } from "./loader.js";

/** What holds for every view of one resolver. */
export interface ResolverSettings {
  /** A bare name starts at `base`: by default the folder of partials, if there is a `from`. */
  nameOf(written: string, from?: string, base?: string): string;
  /** Has a name that was missing asked for again. */
  forget(name: string): void;
  limits: Limits;
  allowsMissing: boolean;
}

/** A template in a view. */
export interface Link {
  name: string;
  template: Template;
  /** Its partials by their names as written; for one that may be missing, and is, the error. */
  partials: Map<string, Link | ViewError>;
  /** Whether every render of the view reaches it. */
  isCertain: boolean;
  /** The template that was first found to include it. */
  parent: Link | undefined;
}

/** One include that is still to be followed. The root's has no `from`. */
export interface Edge {
  name: string;
  written: string;
  from?: Link;
  isCertain: boolean;
  /** Whether the view may do without it. That it is missing is then worth keeping. */
  isOptional?: boolean;
  /** The latest pack that came on the way here. */
  packed?: PackedTexts;
}

/** The templates of one view, as a walk finds them. */
export class Graph {
  readonly links = new Map<string, Link>();
  /** Its templates, and the errors of the optional ones that are missing. */
  readonly used = new Map<string, Template | ViewError>();
  /** False if a partial is missing, which is worth asking for again. */
  isComplete = true;
  readonly #names: Set<string>;
  readonly #settings: ResolverSettings;

  /** `names` are those that the same render has loaded before. */
  constructor(settings: ResolverSettings, names = new Set<string>()) {
    this.#names = names;
    this.#settings = settings;
  }

  /** Counts a name before it is loaded, so that a server that invents partials is stopped. */
  admit(name: string): void {
    const max = this.#settings.limits.templates;
    this.#names.add(name);
    if (this.#names.size > max) throw limitError("templates", max);
  }

  /** Records a loaded template, and gives its includes if it is new. */
  connect(edge: Edge, { template, packed = edge.packed }: Loaded): Edge[] {
    const { name, written, from, isCertain } = edge;
    const known = this.links.get(name);
    const link = known ?? { name, template, partials: new Map(), parent: from, isCertain };
    from?.partials.set(written, link);
    if (known) return [];
    this.links.set(name, link);
    this.used.set(name, template);
    return template.partials
      .filter((partial) => !isInline(partial, from))
      .map((partial) => this.#edge(partial, link, packed));
  }

  /** Records a partial that may be missing, and so has no includes. Any other failure is thrown, with its chain. */
  fail({ name, written, from, isOptional }: Edge, error: unknown): Edge[] {
    if (!from || !(isOptional || this.#settings.allowsMissing) || !isNotFound(error)) {
      throw restate(error, "load-failed", { chain: [...chainOf(from), name] });
    }
    from.partials.set(written, error);
    if (isOptional) this.used.set(name, error);
    else this.isComplete = false;
    return [];
  }

  #edge(written: string, from: Link, packed: PackedTexts | undefined): Edge {
    const need = needOf(from.template, written);
    const isCertain = from.isCertain && need.isCertain;
    const isDeferred = need.isDeferred && !isCertain && !this.#settings.allowsMissing;
    const isOptional = isDeferred || need.isOptional;
    const name = nameOf(this.#settings, written, from);
    return { name, written, from, isCertain, isOptional, packed };
  }
}

interface Includer {
  name: string;
  parent: Includer | undefined;
}

/** The name that `written` stands for in the template `from`, or at the root. */
export function nameOf(settings: ResolverSettings, written: string, from?: Includer): string {
  try {
    return settings.nameOf(written, from?.name);
  } catch (error) {
    throw restate(error, "invalid-name", { chain: [...chainOf(from), String(written)] });
  }
}

export function chainOf(place: Includer | undefined): string[] {
  const chain: string[] = [];
  for (let next = place; next; next = next.parent) chain.push(next.name);
  return chain.reverse();
}

function isInline(partial: string, from: Link | undefined): boolean {
  for (let next = from; next; next = next.parent) {
    if (inlineOf(next.template).includes(partial)) return true;
  }
  return false;
}
