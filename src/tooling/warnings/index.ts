import { type Place, positionOf } from "../../core/errors.js";
import { suggester } from "../../core/suggest.js";
import type { Checked, Problem, Survey } from "../check.js";
import { byPlace } from "../places.js";
import { actionFaults } from "./actions.js";
import { BlockFinder } from "./blocks.js";
import { checkEscaping, type Unsafe } from "./escaping.js";
import { type Mark, marksOf } from "./marks.js";

export interface Warning extends Place {
  file: string;
  code: "unsafe" | "handlebars" | "helper" | "action" | "block";
  message: string;
  /** A note may well be harmless, and fails no check. */
  severity: "warning" | "note";
}

/** What stands behind an `unsafe` warning, for summing them up. */
export interface Cause extends Unsafe {
  /** The tag as it is written. */
  tag: string;
}

export interface Review {
  warnings: Warning[];
  causes: Map<Warning, Cause>;
  /** What would fail a render, but takes the analysis of escaping to find. */
  problems: Problem[];
}

const HANDLEBARS_NAME = /^(else$|this\b|@|\.\.\/|~)|~$|\s/;

export function warningsOf(survey: Survey, globals?: object): Warning[] {
  return review(survey, globals).warnings;
}

/** What works, but probably not as meant. The values of `globals` are the site's own. */
export function review(survey: Survey, globals: object = {}): Review {
  const { dangers, problems } = checkEscaping(survey);
  const blocks = new BlockFinder(survey);
  const causes = new Map<Warning, Cause>();

  const warnings = [...survey.templates].flatMap(([name, checked]) => {
    const { file, text, template } = checked;
    const marks = marksOf(checked);
    const locate = (offset: number): Place => positionOf(text, offset);
    const found: Warning[] = [];
    const add = (code: Warning["code"], place: Place, message: string): Warning => {
      found.push({ file, ...place, code, message, severity: "warning" });
      return found.at(-1) as Warning;
    };

    for (const mark of marks) {
      const danger = dangers.get(name)?.get(mark.start);
      const tag = text.slice(mark.start, mark.end).replace(/\s+/g, " ");
      const foreign = template.outline && handlebarsFault(mark);
      if (foreign) add("handlebars", locate(mark.start), `${tag} ${foreign}`);
      if (!danger || isTrusted(mark.name, globals, template, danger)) continue;
      const via = danger.via ? ` That is where ${danger.via} puts it.` : "";
      const warning = add(
        "unsafe",
        locate(mark.start),
        `${tag} ${danger.fault}${via} ${danger.remedy}`,
      );
      causes.set(warning, { ...danger, tag });
    }
    for (const { name: helper, known, line, column } of template.unknownHelpers?.() ?? []) {
      const advice = suggester(known)(helper) || " Add it to handlebars({ helpers }).";
      add("helper", { line, column }, `There is no helper "${helper}".${advice}`);
    }
    for (const [offset, fault] of actionFaults(text, marks)) add("action", locate(offset), fault);
    for (const { offset, message, isMisspelt } of blocks.lostIn(checked))
      add("block", locate(offset), message).severity = isMisspelt ? "warning" : "note";

    const comments = marks.filter(
      ({ kind, name }) => kind === "comment" && /^viewhound-ignore\b/.test(name),
    );
    return unsilenced(found.sort(byPlace), comments, locate);
  });
  return { warnings: warnings.sort(byPlace), causes, problems };
}

function handlebarsFault({ kind, name }: Mark): string | undefined {
  if ((kind !== "value" && kind !== "open") || !HANDLEBARS_NAME.test(name)) return undefined;
  const remedy =
    name === "else" ? "Use an inverted section, {{^name}}" : "Work the value out in your code";
  return `is Handlebars, but is read as Mustache. ${remedy}, or set the "provider" option to Handlebars.`;
}

/** Whether a value cannot come from the data, or is a link that has passed `safeUrl`. */
function isTrusted(
  name: string,
  globals: object,
  template: Checked["template"],
  { isLink }: Unsafe,
): boolean {
  if (template.outline) return Object.hasOwn(globals, name.split(".")[0] as string);
  return (
    /^@(index|first|last)$|^[\w-]+(\s+(\w+=)?("[^"]*"|'[^']*'|\d+))+$/.test(name) ||
    Object.hasOwn(globals, /^@([^.]+)/.exec(name)?.[1] ?? "") ||
    (!!isLink && /^safeUrl\s/.test(name))
  );
}

/** A comment silences the first warning after it, on its own line or the next. Both are in order. */
function unsilenced(
  warnings: Warning[],
  comments: Mark[],
  locate: (offset: number) => Place,
): Warning[] {
  const silenced = new Set<Warning>();
  let next = 0;
  for (const comment of comments) {
    const start = locate(comment.start);
    const isBefore = ({ line, column }: Place): boolean =>
      (line - start.line || column - start.column) <= 0;
    while (next < warnings.length && isBefore(warnings[next] as Warning)) next++;
    const warning = warnings[next];
    if (!warning || warning.line > locate(comment.end).line + 1) continue;
    silenced.add(warning);
    next++;
  }
  return warnings.filter((warning) => !silenced.has(warning));
}
