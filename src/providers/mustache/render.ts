import { escapeHtml } from "../../core/escape.js";
import { CHUNK_LENGTH } from "../../core/strings.js";
import type { RenderContext } from "../../core/template.js";
import { innerScope, lookUp, type Path, type Scope } from "./lookup.js";
import { Output } from "./output.js";
import {
  BLOCK,
  compile,
  type Expansion,
  INCLUDE,
  INVERTED,
  type Program,
  RAW,
  SECTION,
  type Step,
  TEXT,
} from "./steps.js";
import type { Delimiters } from "./tags.js";

export interface Settings {
  delimiters: Delimiters;
  escape: ((value: unknown) => string) | undefined;
  parsesLambdas: boolean;
}

/** One template while it renders. An includer makes it, and the partial fills in `context`. */
export class Frame {
  constructor(
    public context: RenderContext,
    public settings: Settings,
    readonly scope: Scope,
    readonly output: Output,
    readonly indent: string,
    readonly indentsFirstLine: boolean,
    readonly inheritance: Inheritance | undefined,
  ) {}
}

/** The blocks that `child` overrides. Those that `child` was given itself win over them. */
interface Inheritance {
  overrides: ReadonlyMap<string, Program>;
  child: Frame;
}

type Lambda = (this: unknown, ...args: unknown[]) => unknown;

/** Renders a program into a string of its own. */
export function render(
  program: Program,
  scope: Scope,
  context: RenderContext,
  settings: Settings,
  inheritance?: Inheritance,
): string {
  const output = new Output(context.limits.outputLength);
  return output.finish(
    enter(program, new Frame(context, settings, scope, output, "", false, inheritance), ""),
  );
}

/** Appends a program's HTML to `html`, the text since the last flush. */
export function enter(program: Program, frame: Frame, html: string): string {
  const skip = program.takesIndent && !frame.indentsFirstLine ? frame.indent.length : 0;
  return run(program.steps, frame.scope, frame, html, skip);
}

/** `skip` characters are left off the start. */
function run(steps: Step[], scope: Scope, frame: Frame, html: string, skip = 0): string {
  const { indent } = frame;
  for (let i = 0; i < steps.length; i++) {
    const step = steps[i] as Step;
    if (step.indent !== indent) reindent(step, frame);
    html += skip > 0 && i === 0 ? step.text.slice(skip) : step.text;
    if (html.length > CHUNK_LENGTH) {
      frame.output.flush(html);
      html = "";
    }

    const { kind } = step;
    if (kind === TEXT) continue;
    if (kind === INCLUDE) {
      html = include(step, scope, frame, html);
    } else if (kind === BLOCK) {
      html = block(step, scope, frame, html);
    } else {
      let value = lookUp(step.path as Path, scope);
      if (typeof value === "function") value = call(value as Lambda, step, scope, frame);
      if (typeof value !== "string") step.check?.(value, scope);
      if (kind === SECTION) {
        if (value) html = section(step, value, scope, frame, html);
      } else if (kind === INVERTED) {
        if (!value || (Array.isArray(value) && value.length === 0))
          html = run(step.body, scope, frame, html);
      } else if (value !== undefined && value !== null) {
        html += kind === RAW ? value : escaped(value, frame);
      }
    }
  }
  return html;
}

function escaped(value: unknown, { settings }: Frame): string {
  if (settings.escape !== undefined) return settings.escape(value);
  return typeof value === "number" ? `${value}` : escapeHtml(value);
}

function reindent(step: Step, { indent, output }: Frame): void {
  const { lines, expansion } = step;
  if (lines.length > 1) {
    output.reserve((lines.length - 1) * indent.length);
    step.text = lines.join(indent);
  }
  if (expansion !== undefined) expansion.total = indent + expansion.own;
  step.indent = indent;
}

function section(step: Step, value: unknown, scope: Scope, frame: Frame, html: string): string {
  if (Array.isArray(value)) {
    for (let i = 0, { length } = value; i < length; i++) {
      html = run(step.body, innerScope(value[i], scope), frame, html);
    }
    return html;
  }
  if (typeof value === "function") {
    const expand = (text: string): string =>
      renderText(text, frame.settings.delimiters, scope, frame);
    return html + (value.call(scope.data, sectionText(step, frame), expand) ?? "");
  }
  return run(step.body, value === true ? scope : innerScope(value, scope), frame, html);
}

function include(step: Step, scope: Scope, frame: Frame, html: string): string {
  const { own, total, inherits, indentsFirstLine, overrides } = step.expansion as Expansion;
  const name = step.path === undefined ? step.name : dynamicName(step, scope);
  if (name === "" && step.path !== undefined) return html;

  const { context, settings, output } = frame;
  const indent = (inherits === "first-line" ? frame.indentsFirstLine : inherits) ? total : own;
  const inheritance = overrides === undefined ? frame.inheritance : { overrides, child: frame };
  output.tail = html;
  const inner = new Frame(context, settings, scope, output, indent, indentsFirstLine, inheritance);
  // A Mustache partial writes to `output`. One in another language returns its HTML.
  const foreign = context.include(name, scope.data, inner);
  return output.tail + foreign;
}

function dynamicName({ path, check }: Step, scope: Scope): string {
  const value = lookUp(path as Path, scope);
  const name = typeof value === "function" ? value.call(scope.data) : value;
  check?.(name, scope);
  return name || name === 0 ? `${name}` : "";
}

function block(step: Step, scope: Scope, frame: Frame, html: string): string {
  let winner: Inheritance | undefined;
  for (let next = frame.inheritance; next; next = next.child.inheritance) {
    if (next.overrides.has(step.name)) winner = next;
  }
  if (!winner) return run(step.body, scope, frame, html);

  // An override sees the data here, but the partials and blocks of the file that it stands in.
  const { context, settings, inheritance } = winner.child;
  const { total, indentsFirstLine } = step.expansion as Expansion;
  const inner = new Frame(
    context,
    settings,
    scope,
    frame.output,
    total,
    indentsFirstLine,
    inheritance,
  );
  return enter(winner.overrides.get(step.name) as Program, inner, html);
}

/** The value that a function in the data stands for. */
function call(lambda: Lambda, step: Step, scope: Scope, frame: Frame): unknown {
  // A global that takes the section's text need not be wrapped in a function that gives it.
  const globals = frame.context.globals as Record<string, unknown> | undefined;
  const { parsesLambdas } = frame.settings;
  const isHelper = step.kind === SECTION && globals?.[step.name] === lambda;
  if (isHelper && lambda.length > (parsesLambdas ? 1 : 0)) return lambda;
  if (!parsesLambdas) return lambda.call(scope.data);
  if (step.kind === INVERTED) return true;
  const { section } = step;
  const value = section
    ? lambda.call(scope.data, sectionText(step, frame))
    : lambda.call(scope.data);
  if (typeof value !== "string") return value;
  const html = renderText(value, (section ?? frame.settings).delimiters, scope, frame);
  return section ? (): string => html : html;
}

function sectionText({ section }: Step, { indent }: Frame): string | undefined {
  return section?.text.replace(/\n(?!\n)/g, `\n${indent}`);
}

function renderText(text: string, delimiters: Delimiters, scope: Scope, frame: Frame): string {
  const { context, settings, inheritance } = frame;
  return render(
    compile(text, delimiters, context.limits.depth),
    scope,
    context,
    settings,
    inheritance,
  );
}
