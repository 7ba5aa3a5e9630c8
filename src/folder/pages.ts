import { quote, ViewError } from "../core/errors.js";
import { normalizeName } from "../core/names.js";
import type { Source } from "../core/source.js";
import type { Provider } from "../core/template.js";
import { ViewResolver, type ViewResolverOptions } from "../resolver/view-resolver.js";
import { files } from "./files.js";
import { ViewFolder, type ViewFolderOptions } from "./view-folder.js";

export interface PagesOptions
  extends ViewFolderOptions,
    Pick<ViewResolverOptions, "missingPartial" | "onLoad" | "globals"> {}

export const LAYOUT_COMMENT = /\{\{~?!<\s*([^\s}~]+)\s*~?\}\}/;

/** The name of a layout as a comment in `from`, or else a local or the configuration, gives it. */
export function layoutName(
  written: string,
  { extension, options }: ViewFolder,
  from?: string,
): string {
  const { layoutsDir = "" } = options;
  return normalizeName(written, from ?? normalizeName(`${layoutsDir}/_`), extension, layoutsDir);
}

/** Renders the views on a disk as whole pages, each inside its layouts. */
export class Pages {
  readonly #views: ViewFolder;
  readonly #resolver: ViewResolver;
  /** The layout that each template's comment names. */
  readonly #comments = new Map<string, string | undefined>();

  /** `first` are asked before the folders. */
  constructor(options: PagesOptions, first: Source[] = []) {
    const views = new ViewFolder(options);
    const provider: Provider = {
      compile: (text, name) => {
        this.#comments.set(name, LAYOUT_COMMENT.exec(text)?.[1]);
        return views.compile(text, name);
      },
    };
    const sources = [...first, files(options.dir ?? "views", options)];
    this.#views = views;
    this.#resolver = new ViewResolver({ ...options, provider, sources, cache: true });
  }

  async render(name: string, data: unknown, globals?: object): Promise<string> {
    let view = await this.#resolver.resolve(name);
    let html = await view.renderAsync(data, { globals });
    const chain = [view.name];
    for (let layout = this.#layoutOf(view.name, data); layout; layout = this.#namedBy(view.name)) {
      view = await this.#resolver.resolve(layout);
      if (chain.includes(view.name, 1))
        throw new ViewError("limit", `the layout ${quote(view.name)} is inside itself.`, { chain });
      chain.push(view.name);
      html = await view.renderAsync({ ...(data as object), body: html }, { globals });
    }
    return html;
  }

  #layoutOf(page: string, data: unknown): string | undefined {
    const views = this.#views;
    const { layoutsDir, defaultLayout } = views.options;
    if (layoutsDir === undefined) return undefined;
    const named = this.#namedBy(page);
    if (named) return named;

    const locals = Object(data);
    if ("layout" in locals && locals.layout !== true)
      return locals.layout ? layoutName(locals.layout, views) : undefined;
    if (defaultLayout !== undefined)
      return defaultLayout ? layoutName(defaultLayout, views) : undefined;
    const main = layoutName("main", views);
    return this.#comments.has(main) || views.read(main) ? main : undefined;
  }

  #namedBy(name: string): string | undefined {
    const written = this.#comments.get(name);
    return written && layoutName(written, this.#views, name);
  }
}
