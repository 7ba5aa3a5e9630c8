import { isNotFound, restate } from "../core/errors.js";
import { type Limits, limitError } from "../core/limits.js";
import type { ResolveName } from "../core/names.js";
import type { Template } from "../core/template.js";

/** What holds for every view of one resolver. */
export interface Rules {
  nameOf: ResolveName;
  limits: Limits;
  allowsMissing: boolean;
}

/** A template in a view. */
export interface Link {
  name: string;
  template: Template;
  /** Its partials by their names as written; `null` for one that may be missing, and is. */
  partials: Map<string, Link | null>;
  /** The template that was first found to include it. */
  parent: Link | undefined;
}

/** One include that is still to be followed. The root's has no `from`. */
export interface Edge {
  name: string;
  written: string;
  from?: Link;
}

/** The templates of one view, as a walk finds them. */
export class Graph {
  readonly links = new Map<string, Link>();
  /** False if a partial is missing, which is worth asking for again. */
  isComplete = true;
  readonly #names: Set<string>;
  readonly #rules: Rules;

  /** `names` are those that the same render has loaded before. */
  constructor(rules: Rules, names = new Set<string>()) {
    this.#names = names;
    this.#rules = rules;
  }

  /** Counts a name before it is loaded, so that a server that invents partials is stopped. */
  admit(name: string): void {
    const max = this.#rules.limits.templates;
    if (this.#names.add(name).size > max) throw limitError("templates", max);
  }

  /** Records a loaded template, and gives its includes if it is new. */
  connect({ name, written, from }: Edge, template: Template): Edge[] {
    const known = this.links.get(name);
    const link = known ?? { name, template, partials: new Map(), parent: from };
    from?.partials.set(written, link);
    if (known) return [];
    this.links.set(name, link);
    return template.partials
      .filter((partial) => !isInline(partial, from))
      .map((partial) => this.#edge(partial, link));
  }

  /** Records a partial that may be missing. Any other failure is thrown, with its chain. */
  fail({ name, written, from }: Edge, error: unknown): void {
    const isOptional =
      this.#rules.allowsMissing || from?.template.optionalPartials?.includes(written);
    if (!from || !isOptional || !isNotFound(error)) {
      throw restate(error, "load-failed", { chain: [...chainOf(from), name] });
    }
    from.partials.set(written, null);
    this.isComplete = false;
  }

  #edge(written: string, from: Link): Edge {
    return { name: nameOf(this.#rules, written, from), written, from };
  }
}

interface Place {
  name: string;
  parent: Place | undefined;
}

/** The name that `written` stands for in the template `from`, or at the root. */
export function nameOf(rules: Rules, written: string, from?: Place): string {
  try {
    return rules.nameOf(written, from?.name);
  } catch (error) {
    throw restate(error, "invalid-name", { chain: [...chainOf(from), String(written)] });
  }
}

export function chainOf(place: Place | undefined): string[] {
  const chain: string[] = [];
  for (let next = place; next; next = next.parent) chain.push(next.name);
  return chain.reverse();
}

function isInline(partial: string, from: Link | undefined): boolean {
  for (let next = from; next; next = next.parent) {
    if (next.template.inlinePartials?.includes(partial)) return true;
  }
  return false;
}
