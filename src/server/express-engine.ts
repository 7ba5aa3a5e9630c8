import { extname, resolve } from "node:path";
import { ViewError } from "../core/errors.js";
import { extensionOf, withoutExtension } from "../core/names.js";
import { type FilesOptions, files } from "../folder/files.js";
import { pathInside } from "../folder/folder.js";
import { ViewResolver, type ViewResolverOptions } from "../resolver/view-resolver.js";

/** `extension` defaults to that of the file that Express found. */
export interface ExpressEngineOptions
  extends FilesOptions,
    Pick<
      ViewResolverOptions,
      "provider" | "resolveName" | "missingPartial" | "limits" | "onLoad"
    > {}

export type ExpressEngine = (
  file: string,
  locals: object,
  done: (error: unknown, html?: string) => void,
) => void;

interface Locals {
  settings?: { views?: string | string[] };
  cache?: unknown;
  _locals?: unknown;
}

/**
 * Makes `res.render()` give the HTML that the browser would.
 * @example app.engine("tpl", expressEngine()).set("view engine", "tpl")
 */
export function expressEngine(options: ExpressEngineOptions = {}): ExpressEngine {
  if (typeof options === "string")
    throw new TypeError('Call it: app.engine("tpl", expressEngine()).');
  const resolvers = new Map<string, ViewResolver>();

  async function render(file: string, roots: string[], locals: Locals): Promise<string> {
    const extension = extensionOf({ extension: options.extension ?? extname(file) });
    const path = roots.map((root) => pathInside(resolve(root), file)).find(Boolean);
    if (!path)
      throw new ViewError("invalid-name", 'The view is outside the "views" folder of Express.');

    const key = JSON.stringify([extension, roots]);
    const resolver =
      (locals.cache ? resolvers.get(key) : undefined) ??
      new ViewResolver({
        ...options,
        sources: roots.map((root) => files(root, { ...options, extension })),
      });
    if (locals.cache) resolvers.set(key, resolver);
    return (await resolver.resolve(withoutExtension(path, extension))).renderAsync(dataOf(locals));
  }

  // `this` is Express's View. Its root is safe from data that has a `settings` of its own.
  return function (this: { root?: string | string[] } | undefined, file, locals: Locals, done) {
    const roots = [this?.root ?? locals.settings?.views ?? "views"].flat();
    render(file, roots, locals).then((html) => done(null, html), done);
  };
}

/** The data without what Express mixes into it, which the browser would not have. */
function dataOf({ _locals, ...data }: Locals): object {
  if (typeof data.cache === "boolean") delete data.cache;
  if (data.settings && Object.hasOwn(Object(data.settings), "views") && "env" in data.settings)
    delete data.settings;
  return data;
}
