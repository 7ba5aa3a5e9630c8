import { ViewError } from "../../core/errors.js";
import type { FlowStep } from "../../core/flow.js";
import type { Checked, Problem, Survey } from "../check.js";
import { type Danger, dangerOf } from "./unsafe.js";
import { type Sighting, ValueFinder } from "./values.js";

// How far the text around a tag is looked at.
const NEARBY = 400;

export interface Unsafe extends Danger {
  /** The file that includes it, if it is harmless on its own. */
  via?: string | undefined;
}

export interface EscapingReport {
  /** By the name of the template, and then the offset of the tag. */
  dangers: Map<string, Map<number, Unsafe>>;
  /** The views that `byContext` would refuse to render. */
  problems: Problem[];
}

/** Finds each value that its escaping does not protect, wherever its template is included. */
export function checkEscaping(survey: Survey): EscapingReport {
  const { templates } = survey;
  const dangers = new Map<string, Map<number, Unsafe>>();
  const problems = new Map<string, Problem>();
  const lineStarts = new WeakMap<Checked, number[]>();
  // A partial may be written for the middle of a tag, and need not make sense on its own.
  const included = new Set(
    [...templates.values()].flatMap(({ partials }) => [...partials.values()]),
  );
  const fileOf = (name: string): string => (templates.get(name) as Checked).file;

  function offsetOf(step: FlowStep, checked: Checked): number {
    if (step.start !== undefined) return step.start;
    const starts =
      lineStarts.get(checked) ??
      [...`\n${checked.text}`.matchAll(/\r\n?|\n/g)].map(
        ({ 0: end, index }) => index + end.length - 1,
      );
    lineStarts.set(checked, starts);
    const { line, column } = step.place();
    return (starts[line - 1] as number) + column - 1;
  }

  function refusing(name: string, view: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof ViewError)) throw error;
      const { code, reason: message, line = 1, column = 1 } = error;
      const problem = { file: fileOf(name), line, column, code, message };
      if (!included.has(view)) problems.set(JSON.stringify(problem), problem);
    }
  }

  const finder = new ValueFinder(survey, (sighting: Sighting) => {
    const { spot, name, view } = sighting;
    const checked = templates.get(name) as Checked;
    const offset = offsetOf(spot.step, checked);
    const danger = dangerOf(sighting, {
      before: checked.text.slice(Math.max(0, offset - NEARBY), offset),
      after: checked.text.slice(offset, offset + NEARBY),
    });
    const own = dangers.get(name) ?? new Map<number, Unsafe>();
    const via = view === name || sighting.isInText ? undefined : fileOf(view);
    if (danger && (!via || !own.has(offset)))
      dangers.set(name, own.set(offset, { ...danger, via }));
    if (sighting.escaping === "context" && spot.step.kind === "escaped")
      refusing(name, view, () => spot.prepare());
  });
  // Views first: a plan is looked at once, and only theirs can be refused.
  const names = [...templates.keys()].sort((a, b) => +included.has(a) - +included.has(b));
  for (const name of names) refusing(name, name, () => finder.follow(name));
  return { dangers, problems: [...problems.values()] };
}
