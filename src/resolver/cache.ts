import { ViewError } from "../core/errors.js";
import type { Template } from "../core/template.js";

export interface CacheOptions {
  /**
   * How many templates are kept. The least recently used goes first.
   * @default 5_000
   */
  max?: number;
  /**
   * How long a template is kept, in milliseconds.
   * @default Infinity
   */
  maxAge?: number;
}

/** A template, or the error of an optional one that is missing. */
type Known = Template | ViewError;

interface Entry<T> {
  value: T;
  expires: number;
}

/** Keeps templates, and the views that are made of them for as long as all of those are kept. */
export class Cache<View> {
  readonly #max: number;
  readonly #maxAge: number;
  readonly #pinned = new Map<string, Template>();
  // Both in order of use, oldest first.
  readonly #templates = new Map<string, Entry<Known>>();
  readonly #views = new Map<string, Entry<View> & { names: string[] }>();

  constructor({ max = 5000, maxAge = Infinity }: CacheOptions) {
    this.#max = max;
    this.#maxAge = maxAge;
  }

  get isOff(): boolean {
    return this.#max === 0;
  }

  /** Throws the error of a template that is known to be missing, if it `isOptional`. */
  template(name: string, isOptional?: boolean): Template | undefined {
    const known = this.#known(name);
    if (!(known instanceof ViewError)) return known;
    if (isOptional) throw known;
    return undefined;
  }

  view(name: string): View | undefined {
    return use(this.#views, name);
  }

  hasTemplate(name: string): boolean {
    return this.#known(name) !== undefined;
  }

  hasView(name: string): boolean {
    return this.#views.has(name);
  }

  pin(name: string, template: Template): void {
    this.#pinned.set(name, template);
  }

  setTemplate(name: string, template: Known): void {
    if (this.#known(name) instanceof ViewError) this.#views.clear();
    this.#templates.delete(name);
    this.#templates.set(name, { value: template, expires: Date.now() + this.#maxAge });
    if (this.#templates.size <= this.#max) return;

    // A warm view does not touch its templates, so credit them before choosing one to evict.
    for (const { names } of this.#views.values())
      for (const used of names) use(this.#templates, used);
    use(this.#templates, name);
    this.delete(this.#templates.keys().next().value);
  }

  /** Does nothing if one of the view's templates has been evicted or replaced since it loaded. */
  setView(name: string, view: View, templates: ReadonlyMap<string, Known>): void {
    let expires = Infinity;
    for (const [used, template] of templates) {
      if (this.#known(used) !== template) return;
      expires = Math.min(expires, this.#templates.get(used)?.expires ?? Infinity);
    }
    this.#views.set(name, { value: view, expires, names: [...templates.keys()] });
  }

  /** Forgets one template, or all that are not pinned. */
  delete(name?: string): void {
    if (name === undefined) this.#templates.clear();
    else this.#templates.delete(name);
    this.#views.clear();
  }

  #known(name: string): Known | undefined {
    return this.#pinned.get(name) ?? use(this.#templates, name);
  }
}

function use<T>(entries: Map<string, Entry<T>>, name: string): T | undefined {
  const entry = entries.get(name);
  if (!entry) return undefined;
  entries.delete(name);
  if (entry.expires !== Infinity && entry.expires <= Date.now()) return undefined;
  entries.set(name, entry);
  return entry.value;
}
