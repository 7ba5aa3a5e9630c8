import { escapeHtml } from "../../core/escape.js";
import type { Site } from "../../core/flow.js";
import { isGuard } from "../../core/globals.js";
import { CHUNK_LENGTH } from "../../core/strings.js";
import { Frame, type Inheritance, type Origin } from "./frame.js";
import { guardOf, isGlobal, isText, type Lambda } from "./helpers.js";
import { innerScope, lookUp, type Scope } from "./lookup.js";
import { Output } from "./output.js";
import { compile, type Program, type Step } from "./steps.js";
import type { Delimiters } from "./tags.js";

/** Renders a program into a string of its own. */
export function render(program: Program, scope: Scope, origin: Origin, site?: Site): string {
  const output = new Output(scope, origin.context);
  return output.finish(enter(program, scope, new Frame(origin, output, site), ""));
}

/** Appends a program's HTML to `html`, the text since the last flush. */
export function enter(program: Program, scope: Scope, frame: Frame, html: string): string {
  if (frame.program !== program) frame.load(program);
  return run(program.steps, scope, frame, html);
}

function run(steps: Step[], scope: Scope, frame: Frame, html: string): string {
  const { texts, sites } = frame;
  for (let i = 0; i < steps.length; i++) {
    const step = steps[i] as Step;
    html += texts[step.index] ?? frame.indented(step);
    if (html.length > CHUNK_LENGTH) {
      frame.output.flush(html);
      html = "";
    }

    const { kind } = step;
    if (kind === "text") continue;
    if (kind === "include") {
      html = include(step, step.name, scope, frame, html);
    } else if (kind === "block") {
      html = block(step, scope, frame, html);
    } else {
      let value = lookUp(step.path, scope);
      if (typeof value === "string" && kind === "escaped" && frame.settings.escape === undefined) {
        html += sites === undefined ? escapeHtml(value) : (sites[step.index] as Site).escape(value);
        continue;
      }
      if (kind === "section" && mayBeGuard(step, frame))
        value = guardOf(step.name, step.path, scope) ?? value;
      if (typeof value === "function") value = call(value as Lambda, step, scope, frame);
      step.check?.(value, scope, frame.globals);
      if (kind === "section") {
        if (value) html = section(step, value, scope, frame, html);
      } else if (kind === "inverted") {
        if (!value || (Array.isArray(value) && value.length === 0))
          html = run(step.body, scope, frame, html);
      } else if (kind === "dynamic") {
        if (value || value === 0) html = include(step, `${value}`, scope, frame, html);
      } else if (kind === "escaped" && sites !== undefined) {
        html += (sites[step.index] as Site).escape(value);
      } else if (value !== undefined && value !== null) {
        html += kind === "raw" ? value : escaped(value, frame);
      }
    }
  }
  return html;
}

/** Spares all other sections the search for one. */
function mayBeGuard({ name, isGuard: isNamedSo }: Step, { globals }: Frame): boolean {
  return isNamedSo || (globals !== undefined && isGuard(name, globals[name]));
}

function escaped(value: unknown, { settings }: Frame): string {
  if (settings.escape !== undefined) return settings.escape(value);
  return typeof value === "number" ? `${value}` : escapeHtml(value);
}

function section(step: Step, value: unknown, scope: Scope, frame: Frame, html: string): string {
  if (Array.isArray(value)) {
    for (let i = 0, { length } = value; i < length; i++) {
      html = run(step.body, innerScope(value[i], scope), frame, html);
    }
    return html;
  }
  if (typeof value === "function") {
    const result = apply(value as Lambda, step, scope, frame) ?? "";
    return html + (frame.sites?.[step.index]?.confine(`${result}`) ?? result);
  }
  return run(step.body, value === true ? scope : innerScope(value, scope), frame, html);
}

function include(step: Step, name: string, scope: Scope, frame: Frame, html: string): string {
  const { output } = frame;
  output.tail = html;
  output.scope = scope;
  // A Mustache partial writes to `output`. One in another language returns its HTML.
  const foreign = frame.context.include(name, scope.data, frame.inner(step));
  return foreign === "" ? output.tail : output.tail + foreign;
}

function block(step: Step, scope: Scope, frame: Frame, html: string): string {
  let winner: Inheritance | undefined;
  for (let next = frame.inheritance; next; next = next.child.inheritance) {
    if (next.overrides.has(step.name)) winner = next;
  }
  if (!winner) return run(step.body, scope, frame, html);

  const override = winner.overrides.get(step.name) as Program;
  return enter(override, scope, frame.override(step, winner.child), html);
}

/** The value that a function in the data stands for. */
function call(lambda: Lambda, step: Step, scope: Scope, frame: Frame): unknown {
  // A global that takes the section's text need not be wrapped in a function that gives it.
  const { parsesLambdas } = frame.settings;
  const isHelper =
    step.kind === "section" &&
    (isGlobal(step.path, scope, frame.globals) || isGuard(step.name, frame.globals?.[step.name]));
  if (isHelper && lambda.length > (parsesLambdas ? 1 : 0)) {
    if (!step.path.next) return lambda;
    // Under a dotted name it may be a method with an optional argument.
    const result = apply(lambda, step, scope, frame);
    if (isText(result)) return (): unknown => result;
  }
  if (!parsesLambdas || step.kind === "dynamic") return lambda.call(scope.data);
  if (step.kind === "inverted") return true;
  const { section } = step;
  const value = section
    ? lambda.call(scope.data, sectionText(step, frame))
    : lambda.call(scope.data);
  if (typeof value !== "string") return value;
  const html = renderText(value, (section ?? frame.settings).delimiters, step, scope, frame);
  return section ? (): string => html : html;
}

/** What a lambda makes of its section. */
function apply(lambda: Lambda, step: Step, scope: Scope, frame: Frame): unknown {
  const expand = (text: string): string =>
    renderText(text, frame.settings.delimiters, step, scope, frame);
  return lambda.call(scope.data, sectionText(step, frame), expand);
}

function sectionText({ section }: Step, { indent }: Frame): string | undefined {
  return section?.text.replace(/\n(?!\n)/g, `\n${indent}`);
}

function renderText(
  text: string,
  delimiters: Delimiters,
  { index, section }: Step,
  scope: Scope,
  frame: Frame,
): string {
  const { program } = compile(text, delimiters, frame.context.limits.depth, section?.checkFor);
  return render(program, scope, frame, frame.sites?.[index]);
}
