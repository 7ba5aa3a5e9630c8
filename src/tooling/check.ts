import { join } from "node:path";
import { positionOf, quote, restate, ViewError, type ViewErrorCode } from "../core/errors.js";
import { normalizeName, withoutExtension } from "../core/names.js";
import type { Template } from "../core/template.js";
import { ViewFolder, type ViewFolderOptions } from "../folder/view-folder.js";
import { inParallel } from "./parallel.js";
import { suggester } from "./suggest.js";

export interface CheckOptions extends ViewFolderOptions {
  /** Accepts partials that have no file, because the page embeds them or lets them be empty. */
  allowMissing?: boolean;
}

export interface Problem {
  /** Relative to the folder. */
  file: string;
  line: number;
  column: number;
  code: ViewErrorCode;
  message: string;
}

export interface Checked {
  file: string;
  text: string;
  template: Template;
  /** The partials that it names, from the root. */
  partials: string[];
}

export interface Survey {
  /** The templates that compile, by name. */
  templates: Map<string, Checked>;
  problems: Problem[];
  /** The partials that need a file and have none. */
  missing: Set<string>;
}

/** Reads and compiles every template of a folder, and follows each partial to its file. */
export async function check(dir: string | URL, options: CheckOptions = {}): Promise<Survey> {
  const views = new ViewFolder(dir, options);
  const files = await views.folder.list(views.extension);
  const survey: Survey = { templates: new Map(), problems: [], missing: new Set() };
  const fileByName = new Map<string, string>();

  await inParallel(files, async (file) => {
    try {
      const name = normalizeName(file, "", views.extension);
      const twin = fileByName.get(name);
      if (twin) throw new ViewError("invalid-name", `it has the same name as ${quote(twin)}.`);
      fileByName.set(name, file);
      const found = await views.read(withoutExtension(file, views.extension));
      if (!found)
        throw new ViewError(
          "load-failed",
          "it is no template inside the folder, so it is never served.",
        );
      const text = views.decode(found.bytes);
      survey.templates.set(name, { file, text, template: views.compile(text, name), partials: [] });
    } catch (error) {
      survey.problems.push(problemOf(file, restate(error, "syntax", {})));
    }
  });

  link(survey, views, fileByName, options.allowMissing ?? false);
  survey.problems.sort((a, b) =>
    a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1,
  );
  return survey;
}

function link(
  { templates, problems, missing }: Survey,
  views: ViewFolder,
  files: Map<string, string>,
  allowMissing: boolean,
): void {
  const suggest = suggester([...files.keys()]);
  const inline = new Set(
    [...templates.values()].flatMap(({ template }) => template.inlinePartials ?? []),
  );

  for (const [name, checked] of templates) {
    const { template, partials } = checked;
    for (const written of template.partials) {
      try {
        const partial = views.nameOf(written, name);
        if (!partials.includes(partial)) partials.push(partial);
        const mayLackFile =
          allowMissing || inline.has(written) || template.optionalPartials?.includes(written);
        if (!files.has(partial) && !mayLackFile) {
          missing.add(partial);
          throw new ViewError(
            "not-found",
            `Partial ${quote(partial)} not found.${suggest(partial)}`,
          );
        }
      } catch (error) {
        for (const place of placesOf(checked, written)) {
          problems.push(problemOf(checked.file, restate(error, "invalid-name", place)));
        }
      }
    }
  }
}

function placesOf(
  { template, text }: Checked,
  written: string,
): { line: number; column: number }[] {
  const places = template.locate?.(written) ?? [];
  return places.length > 0 ? places : [positionOf(text, Math.max(0, text.indexOf(written)))];
}

function problemOf(file: string, { line = 1, column = 1, code, reason }: ViewError): Problem {
  const hint = /^Unclosed section "((if|unless|each|with) |[>*])/.test(reason)
    ? " For Handlebars, set the provider."
    : "";
  return {
    file,
    line,
    column,
    code,
    message: reason.replace(/^./, (first) => first.toUpperCase()) + hint,
  };
}

/** One line that editors and terminals turn into a link. */
export function describe({ file, line, column, message }: Problem, dir: string): string {
  return `${join(dir, file)}:${line}:${column}: ${message}`;
}
