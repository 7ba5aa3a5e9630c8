import { basename, dirname, extname, isAbsolute, resolve } from "node:path";
import { ViewError } from "../core/errors.js";
import { extensionOf, withoutExtension } from "../core/names.js";
import type { Source } from "../core/source.js";
import type { Provider } from "../core/template.js";
import { defaultProvider } from "../folder/default-provider.js";
import { files } from "../folder/files.js";
import { Folder, pathInside } from "../folder/folder.js";
import { Pages, type PagesOptions } from "../folder/pages.js";
import { dataOf, globalsOf, type Locals } from "./locals.js";

/** `extension` defaults to that of the file that Express found, and `dir` to its `views`. */
export interface ExpressEngineOptions extends PagesOptions {}

export type ExpressEngine = (
  file: string,
  locals: object,
  done: (error: unknown, html?: string) => void,
) => void;

/** Express's own record of a view. */
interface ExpressView {
  name?: string;
  root?: string | string[];
}

/**
 * Makes `res.render()` give the HTML that the browser would, inside a layout if there are any.
 * @example app.engine("tpl", expressEngine()).set("view engine", "tpl")
 */
export function expressEngine(options: ExpressEngineOptions = {}): ExpressEngine {
  if (typeof options === "string")
    throw new TypeError('Call it: app.engine("tpl", expressEngine()).');
  const kept = new Map<string, Pages>();
  let provider: Provider | undefined = options.provider;

  async function render(file: string, view: ExpressView, locals: Locals): Promise<string> {
    const extension = extensionOf({ extension: options.extension ?? extname(file) });
    // The view's root is safe from data that has a `settings` of its own.
    const roots = [view.root ?? locals.settings?.views ?? "views"].flat();
    const dirs = [...new Set([options.dir ?? [], roots].flat().map((dir) => new Folder(dir).path))];
    const path = dirs.map((dir) => pathInside(dir, file)).find(Boolean);
    const isExact = isAbsolute(view.name ?? file);
    if (!path && !isExact) {
      const reason =
        'The view is outside the "views" folder of Express. If that is meant, give its absolute path.';
      throw new ViewError("invalid-name", reason);
    }
    const name = withoutExtension(path ?? basename(file), extension).normalize();

    provider ??= defaultProvider(extension);
    const settings = {
      ...options,
      provider,
      extension,
      dir: path ? dirs : [...dirs, dirname(file)],
    };
    const key = JSON.stringify([extension, dirs, isExact && file]);
    const pages =
      (locals.cache ? kept.get(key) : undefined) ??
      new Pages(settings, isExact ? [only(name, resolve(file), settings)] : []);
    if (locals.cache) kept.set(key, pages);
    const data = options.layoutsDir === undefined ? dataOf(locals) : locals;
    const globals = globalsOf(locals, !!provider.configure);
    return pages.render(name, data, globals);
  }

  return function (this: ExpressView | undefined, file, locals: Locals, done) {
    render(file, this ?? {}, locals).then((html) => done(null, html), done);
  };
}

/** A source of one file, which an earlier folder must not hide. */
function only(name: string, file: string, options: PagesOptions): Source {
  const source = files(dirname(file), { ...options, followLinks: true });
  return {
    load: (other, loadOptions) =>
      other === name ? source.load(basename(file), loadOptions) : undefined,
  };
}
