import { suggester } from "../../core/suggest.js";
import type { Checked, Survey } from "../check.js";
import { byPlace, locator, type Place } from "../places.js";
import { actionFaults } from "./actions.js";
import { type Mark, marksOf, masked, SIGNS } from "./marks.js";
import { regionsOf } from "./regions.js";
import { dangerOf } from "./unsafe.js";

export interface Warning extends Place {
  file: string;
  code: "unsafe" | "handlebars" | "helper" | "action";
  message: string;
  severity: "warning";
}

type Finding = Pick<Warning, "line" | "column" | "code" | "message">;

const HANDLEBARS_NAME = /^(else$|this\b|@|\.\.\/|~)|~$|\s/;

/** What works, but probably not as meant. The values of `globals` are the site's own. */
export function warningsOf({ templates }: Survey, globals: object = {}): Warning[] {
  return [...templates.values()]
    .flatMap((checked) =>
      findingsIn(checked, globals).map(
        (finding): Warning => ({ file: checked.file, ...finding, severity: "warning" }),
      ),
    )
    .sort(byPlace);
}

function findingsIn(checked: Checked, globals: object): Finding[] {
  const { text, template } = checked;
  const marks = marksOf(checked);
  const locate = locator(text);
  const shown = ({ start, end }: Mark): string => text.slice(start, end).replace(/\s+/g, " ");
  const findings: Finding[] = [];
  const add = (code: Finding["code"], offset: number, message: string): void => {
    findings.push({ ...locate(offset), code, message });
  };

  const foreign = marks.filter(
    ({ kind, name }) =>
      template.outline && (kind === "value" || kind === "open") && HANDLEBARS_NAME.test(name),
  );
  for (const mark of foreign) {
    const remedy =
      mark.name === "else"
        ? "Use an inverted section, {{^name}}"
        : "Work the value out in your code";
    add(
      "handlebars",
      mark.start,
      `${shown(mark)} is Handlebars, but is read as Mustache. ${remedy}, or set the "provider" option to Handlebars.`,
    );
  }
  for (const { name, known, line, column } of template.unknownHelpers?.() ?? []) {
    const message = `There is no helper "${name}".${suggester(known)(name) || " Add it to handlebars({ helpers })."}`;
    findings.push({ line, column, code: "helper", message });
  }

  const values = untrusted(marks, globals, !!template.outline);
  const guarded = insideSafeUrl(marks);
  for (const region of regionsOf(masked(text, marks))) {
    for (const { index } of region.text.matchAll(new RegExp(SIGNS.value, "g"))) {
      const value = values.get(region.start + index);
      const danger = value && dangerOf(value, region, guarded.has(value));
      if (danger) add("unsafe", value.start, `${shown(value)} ${danger}`);
    }
    if (region.name === "data-actions")
      for (const [offset, fault] of actionFaults(region)) add("action", offset, fault);
  }

  findings.sort((a, b) => a.line - b.line || a.column - b.column);
  for (const { kind, name, start, end } of marks)
    if (kind === "comment" && /^viewhound-ignore\b/.test(name))
      silence(findings, locate(start), locate(end));
  return findings;
}

/** The values that may come from the data, by their offsets. */
function untrusted(marks: Mark[], globals: object, isMustache: boolean): Map<number, Mark> {
  const isTrusted = (name: string): boolean =>
    isMustache
      ? Object.hasOwn(globals, name.split(".")[0] as string)
      : /^@(index|first|last)$|^[\w-]+(\s+(\w+=)?("[^"]*"|'[^']*'|\d+))+$/.test(name) ||
        Object.hasOwn(globals, /^@([^.]+)/.exec(name)?.[1] ?? "");
  const values = marks.filter(({ kind, name }) => kind === "value" && !isTrusted(name));
  return new Map(values.map((mark) => [mark.start, mark]));
}

function insideSafeUrl(marks: Mark[]): Set<Mark> {
  let depth = 0;
  return new Set(
    marks.filter(({ kind, name }) => {
      if (name === "safeUrl" && kind !== "value") depth += kind === "open" ? 1 : -1;
      return depth > 0 || /^safeUrl\s/.test(name);
    }),
  );
}

/** A comment silences the first finding after it, on its own line or the next. */
function silence(findings: Finding[], start: Place, end: Place): void {
  const index = findings.findIndex(
    ({ line, column }) => (line - start.line || column - start.column) > 0,
  );
  if (index >= 0 && (findings[index] as Finding).line <= end.line + 1) findings.splice(index, 1);
}
