import { quote, ViewError } from "../core/errors.js";
import type { FlowStep } from "../core/flow.js";
import { beforeOf, escaperFor, NEXT, UNKNOWN, type Way } from "./escaper.js";
import { decode, entity } from "./languages/entities.js";
import type { Markup } from "./languages/markup.js";
import type { Surroundings } from "./languages/url.js";
import { type Positions, parse, waysOf } from "./positions.js";

export type Escape = (value: unknown) => string;

export function syntaxErrorAt(step: FlowStep, reason: string): ViewError {
  return new ViewError("syntax", `${quote(step.name)} ${reason}`, step.place());
}

let spotCount = 0;

/** What the analysis has found out about one tag, and the escaping that follows from it. */
export class Spot {
  readonly number = ++spotCount;
  entries: Positions = new Set();
  exits: Positions = new Set();
  /** The texts that can follow it, if they matter. */
  readonly afters = new Set<string>();
  /** The value right before it, if they are parts of one URL, name or unquoted attribute. */
  previous: Spot | undefined;
  escape!: Escape;
  defer!: () => Escape;
  /** What its URL or name has come to, from one render of this value until the next value's. */
  #row: Omit<Surroundings, "afters"> | undefined;
  #ways: Way[] | undefined;

  constructor(readonly step: FlowStep) {}

  /** Once the analysis is done. */
  get ways(): Way[] {
    this.#ways ??= waysOf(this.entries);
    return this.#ways;
  }

  confine(html: string): string {
    const values = this.ways.map(([page]) => page as Markup).filter(({ mode }) => mode === "value");
    for (const { quote, isEmpty } of values)
      html =
        html.replace(RegExp(quote || "[\\t\\n\\f\\r \"'>]", "g"), entity) ||
        (isEmpty ? "&#32;" : "");
    return html;
  }

  /** Makes `escape` and `defer`. */
  prepare(escapeText: Escape): void {
    const { step, ways, previous } = this;
    const escaper = escaperFor(ways, escapeText);
    if (!escaper) {
      const reason =
        "can stand in places that no one escaping is safe for. Have each section close the quotes and elements that it opens.";
      throw syntaxErrorAt(step, reason);
    }
    if (escaper.isPlain) {
      this.escape = (value) => escapeText(value ?? "");
      this.defer = () => this.escape;
      return;
    }

    const afters = [...this.afters].map(decode);
    const between = step.lines.join("");
    const earlier = parse(this.entries).flatMap(([, value]) => value ?? []);
    const own = {
      befores: [...new Set(ways.map(beforeOf))],
      isVague: earlier.length > 0,
      followsOther: earlier.some((value) => value !== this.number),
    };
    const refuse = (what: string): void =>
      step.check?.refused(`the value of ${quote(step.name)} is not safe as ${what}.`);
    const surroundings = (): Surroundings => {
      const row = previous ? previous.#row : undefined;
      if (previous) previous.#row = undefined;
      return {
        ...(row ? { ...row, befores: row.befores.map((one) => one + between) } : own),
        afters,
      };
    };
    const hasNext = afters.some((after) => after.endsWith(NEXT));

    this.escape = (value) => {
      const around = surroundings();
      const text = escaper.convert(value, around, refuse);
      if (hasNext)
        this.#row = { ...around, befores: around.befores.map((before) => before + text) };
      return escaper.encode(text, around);
    };
    this.defer = () => {
      const around = {
        ...surroundings(),
        afters: afters.map((after) => after.replace(NEXT, UNKNOWN)),
      };
      this.#row = undefined;
      return (value) => escaper.encode(escaper.convert(value, around, refuse), around);
    };
  }
}
