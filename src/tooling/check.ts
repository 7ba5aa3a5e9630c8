import { join } from "node:path";
import { positionOf, quote, restate, ViewError, type ViewErrorCode } from "../core/errors.js";
import { normalizeName, withoutExtension } from "../core/names.js";
import { suggester } from "../core/suggest.js";
import type { Template } from "../core/template.js";
import type { Folder } from "../folder/folder.js";
import { LAYOUT_COMMENT, layoutName } from "../folder/pages.js";
import type { ServerOnly } from "../folder/server-only.js";
import { ViewFolder, type ViewFolderOptions } from "../folder/view-folder.js";
import type { ViewResolverOptions } from "../resolver/view-resolver.js";
import { undefinedInline } from "./inline.js";
import { byPlace, type Place } from "./places.js";

export interface CheckOptions
  extends ViewFolderOptions,
    Pick<ViewResolverOptions, "missingPartial"> {
  /**
   * Accepts partials that have no file, because the page embeds them or lets them be empty.
   * @default whether `missingPartial` is "empty"
   */
  allowMissing?: boolean;
}

export interface Problem extends Place {
  /** With its folder, as that was given. */
  file: string;
  code: ViewErrorCode;
  message: string;
}

export interface Checked {
  file: string;
  text: string;
  template: Template;
  /** The partials that it names: from the root, by their names as written. */
  partials: Map<string, string>;
}

/** Reads and compiles every template of a site, and follows each partial to its file. */
export class Survey {
  readonly views: ViewFolder;
  /** The templates that compile, by name. */
  readonly templates = new Map<string, Checked>();
  /** The file of every template, also of one that does not compile. */
  readonly files = new Map<string, string>();
  /** The names of those that are `serverOnly`. */
  readonly hidden = new Set<string>();
  readonly problems: Problem[] = [];
  /** The partials that need a file and have none. */
  readonly missing = new Set<string>();
  readonly #serverOnly: ServerOnly;
  readonly #suggest: (name: string, from?: string) => string;

  constructor(options: CheckOptions) {
    this.views = new ViewFolder(options);
    this.#serverOnly = this.views.serverOnly();
    for (const [file, folder] of [...this.views.list()].sort(([a], [b]) => (a < b ? -1 : 1)))
      this.#add(file, folder);
    this.#suggest = suggester([...this.files.keys()]);
    for (const [name, checked] of this.templates) this.#link(name, checked);
    const { allowMissing = options.missingPartial === "empty" } = options;
    if (!allowMissing) this.#findMissing();
    if (options.layoutsDir !== undefined) this.#checkLayouts();
    this.problems.sort(byPlace);
  }

  /** Why a name has no file, as far as that can be told, after a space. */
  hint(name: string, from?: string): string {
    const { views } = this;
    const searched = views.folders.length > 1 ? ` It is not in ${views.label}.` : "";
    const cause = views.causeOfAbsence(name);
    return searched + (cause ? ` ${cause}` : this.suggestion(name, from));
  }

  /** The name that was probably meant, after a space. */
  suggestion(name: string, from?: string): string {
    if (from && !this.views.options.partialsDir && this.files.has(`partials/${name}`))
      return ` Did you mean "partials/${name}"? If bare names start there, set the "partialsDir" option.`;
    return this.#suggest(name, from);
  }

  #add(relative: string, folder: Folder): void {
    const { views } = this;
    const file = join(folder.label, relative);
    try {
      const name = normalizeName(relative, "", views.extension);
      const twin = this.files.get(name);
      if (twin) throw new ViewError("invalid-name", `it has the same name as ${quote(twin)}.`);
      this.files.set(name, file);
      const found = views.read(withoutExtension(relative, views.extension));
      if (!found)
        throw new ViewError("load-failed", `it is never served. ${views.causeOfAbsence(name)}`);
      if (this.#serverOnly.has(found.entry)) this.hidden.add(name);
      const text = views.decode(found.bytes);
      this.templates.set(name, {
        file,
        text,
        template: views.compile(text, name),
        partials: new Map(),
      });
    } catch (error) {
      this.#report(file, restate(error, "syntax", {}));
    }
  }

  #link(name: string, checked: Checked): void {
    const { views } = this;
    for (const written of checked.template.partials) {
      try {
        const partial = views.nameOf(written, name);
        checked.partials.set(written, partial);
        // The listing leaves out `node_modules`, but a template may name a file there.
        const file = partial + views.extension;
        const folder = this.files.has(partial)
          ? undefined
          : views.folders.find((one) => one.find(file));
        if (folder) this.#add(file, folder);
        if (this.hidden.has(partial) && !this.hidden.has(name)) {
          const reason = `Partial ${quote(partial)} is "serverOnly", so a page cannot render ${quote(name)}. List that too.`;
          throw new ViewError("not-found", reason);
        }
      } catch (error) {
        for (const place of placesOf(checked, written))
          this.#report(checked.file, restate(error, "invalid-name", place));
      }
    }
  }

  #findMissing(): void {
    const inline = new Set(
      [...this.templates.values()].flatMap(({ template }) => template.inlinePartials ?? []),
    );
    const report = (from: string, written: string, place: Place, note = ""): void => {
      const { file, partials } = this.templates.get(from) as Checked;
      const partial = partials.get(written) as string;
      this.missing.add(partial);
      const reason = `Partial ${quote(partial)} not found.${note || this.hint(partial, from)}`;
      this.#report(file, new ViewError("not-found", reason, place));
    };
    for (const [name, checked] of this.templates) {
      for (const [written, partial] of checked.partials) {
        const mayLackFile =
          inline.has(written) || checked.template.optionalPartials?.includes(written);
        if (this.files.has(partial) || mayLackFile) continue;
        for (const place of placesOf(checked, written)) report(name, written, place);
      }
    }
    for (const { view, from, use } of undefinedInline(this.templates, inline, this.files))
      report(from, use.name, use, ` It is an inline partial elsewhere, but not in ${quote(view)}.`);
  }

  #checkLayouts(): void {
    const { views } = this;
    const check = (
      file: string,
      place: Place | undefined,
      written: string,
      from?: string,
    ): void => {
      try {
        const layout = layoutName(written, views, from);
        if (!this.files.has(layout))
          throw new ViewError(
            "not-found",
            `Layout ${quote(layout)} not found.${this.hint(layout)}`,
          );
      } catch (error) {
        this.#report(file, restate(error, "invalid-name", place ?? {}));
      }
    };
    for (const [name, { file, text }] of this.templates) {
      const comment = LAYOUT_COMMENT.exec(text);
      if (comment) check(file, positionOf(text, comment.index), comment[1] as string, name);
    }
    const { defaultLayout } = views.options;
    if (defaultLayout) check(views.folders[0]?.label as string, undefined, defaultLayout);
  }

  #report(file: string, { line = 1, column = 1, code, reason }: ViewError): void {
    const isHandlebars = /^Unclosed section "((if|unless|each|with) |[>*])/.test(reason);
    const hint = isHandlebars ? " For Handlebars, set the provider." : "";
    const message = reason.replace(/^./, (first) => first.toUpperCase()) + hint;
    this.problems.push({ file, line, column, code, message });
  }
}

function placesOf({ template, text }: Checked, written: string): Place[] {
  const places = template.locate?.(written) ?? [];
  return places.length > 0 ? places : [positionOf(text, Math.max(0, text.indexOf(written)))];
}
