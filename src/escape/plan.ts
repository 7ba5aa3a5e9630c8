import type { FlowStep, Linked, Site } from "../core/flow.js";
import { beforeOf, isName, looksAround, NEXT, UNKNOWN } from "./escaper.js";
import type { Markup } from "./languages/markup.js";
import type { Script } from "./languages/script.js";
import { PATH } from "./languages/url.js";
import { afterText, afterValue, type Positions, parse, union, waysOf } from "./positions.js";
import { Spot, syntaxErrorAt } from "./spot.js";
import { OTHER, shorten } from "./words.js";

type Steps = readonly FlowStep[];

// Past these, a partial is worked out when a render reaches it, as one that the data names is.
const MAX_DEPTH = 32;
const MAX_PLANS = 4000;
const MAX_POSITIONS = 500;

/** The steps of one template, override or inline partial, entered at certain positions. */
export interface Plan {
  steps: Steps;
  link: Linked | undefined;
  spots: PlannedSpot[];
  /** Missing while it is worked out. */
  exits?: Positions;
}

/** Steps that a tag can call by name, and the scope that they see. */
interface Definition {
  steps: Steps;
  link: Linked | undefined;
  scope: Scope;
}

/** The overrides and inline partials at a tag, and the plans that were made with them. */
export class Scope {
  readonly plans = new WeakMap<Steps, Map<string, Plan>>();

  constructor(
    readonly outer?: Scope,
    readonly definitions = new Map<string, Definition>(),
  ) {}

  find(name: string): Definition | undefined {
    return this.definitions.get(name) ?? this.outer?.find(name);
  }
}

export class PlannedSpot extends Spot implements Site {
  /** What the analysis expects to render here. */
  inner: Plan | undefined;
  definition: Definition | undefined;
  readonly #entered = new WeakMap<Steps, Plan>();

  constructor(
    step: FlowStep,
    readonly scope: Scope,
  ) {
    super(step);
  }

  enter(steps: Steps, link: Linked | undefined): PlannedSpot[] {
    let plan = this.#entered.get(steps);
    if (!plan || plan.link !== link) {
      plan = this.planOf(steps, link);
      for (const spot of plan.spots.filter((one) => one && !one.escapeText)) {
        if (spot.step.kind === "escaped") spot.prepare(this.escapeText);
        spot.escapeText = this.escapeText;
      }
      // The steps after this one were escaped for the places that it was expected to end at.
      const expected = kindsOf(this.exits);
      const isPartial = /include|dynamic|block/.test(this.step.kind);
      if (isPartial && !kindsOf(plan.exits as Positions).every((kind) => expected.includes(kind)))
        throw syntaxErrorAt(
          this.step,
          "must close the tags, quotes and scripts that it opens, and no others, as it is not known before the render.",
        );
      this.#entered.set(steps, plan);
    }
    return plan.spots;
  }

  planOf(steps: Steps, link: Linked | undefined): Plan {
    const { inner, definition, entries } = this;
    if (inner?.steps === steps && inner.link === link) return inner;
    // A helper's result is confined, so a quote in the text that it renders ends nothing.
    if (isSection(this.step) && this.confine("\"'") !== "\"'") {
      const analysis = new Analysis((text) => text && this.confine(text));
      return analysis.plan({ steps, link, scope: new Scope(this.scope) }, entries);
    }
    const scope = definition?.steps === steps ? definition.scope : this.scope;
    return new Analysis().plan({ steps, link, scope }, entries);
  }
}

/** Positions, without the details that differ from one text to another. */
function kindsOf(positions: Positions): string[] {
  return waysOf(positions).map((way) =>
    (way as (Markup & Pick<Script, "within">)[])
      .map((layer) =>
        isName(layer)
          ? shorten(beforeOf([layer])).replace(OTHER, "")
          : [layer.language, layer.mode, layer.quote, layer.within],
      )
      .join(),
  );
}

/** Follows every way through some steps, and through the partials that they name. */
class Analysis {
  /** The values that need to know what follows them, by their numbers. */
  readonly #values = new Map<number, Spot>();
  readonly #open = new Set<Steps>();
  readonly #asPrinted: (text: string) => string;
  #count = 0;

  constructor(asPrinted = (text: string): string => text) {
    this.#asPrinted = asPrinted;
  }

  plan({ steps, link, scope }: Definition, entries: Positions): Plan {
    const plans = scope.plans.get(steps) ?? new Map<string, Plan>();
    const key = [...entries].sort().join();
    const known = plans.get(key);
    if (known && known.link === link) return known;

    const plan: Plan = { steps, link, spots: [] };
    scope.plans.set(steps, plans.set(key, plan));
    this.#count++;
    this.#open.add(steps);
    try {
      plan.exits = this.#walk(steps, entries, plan, scope);
    } finally {
      this.#open.delete(steps);
      // A value at either end depends on the template around it.
      if (!plan.exits || parse(union(entries, plan.exits)).some(([, value]) => value))
        plans.delete(key);
    }
    return plan;
  }

  #walk(steps: Steps, here: Positions, plan: Plan, scope: Scope): Positions {
    /** Where a section has led whose inverse comes next. */
    let bypass: Positions | undefined;
    for (const [i, step] of steps.entries()) {
      const { kind, name, index, otherwise } = step;
      const text = this.#asPrinted(step.lines.join("") || (step.expansion?.indent ?? ""));
      here = this.#afterText(here, text);
      if (kind === "text") continue;

      plan.spots[index] ??= new PlannedSpot(step, scopeAt(step, scope, plan.link));
      const spot = plan.spots[index];
      if (kind === "define") {
        scope = spot.scope;
        continue;
      }
      const [before, next] = [steps[i - 1], steps[i + 1]];
      if (kind === "escaped" && before?.kind === kind && /^[\w\t\n\r/:+.-]*$/.test(text))
        spot.previous = plan.spots[before.index];

      const { size } = spot.entries;
      spot.entries = union(spot.entries, here);
      if (spot.entries.size > size) spot.exits = this.#exitsOf(spot, plan);
      if (spot.exits.size > MAX_POSITIONS) throw syntaxErrorAt(step, TOO_MANY);

      if (!isSection(step)) {
        here = spot.exits;
      } else if (bypass) {
        here = union(spot.exits, this.#afterText(bypass, text));
        bypass = undefined;
      } else if (
        next?.name === name &&
        isSection(next) &&
        next.kind !== kind &&
        !(otherwise ?? next.otherwise)
      ) {
        bypass = spot.exits;
      } else {
        here = union(spot.exits, otherwise ? this.#walk(otherwise, here, plan, scope) : here);
      }
    }
    return here;
  }

  #afterText(positions: Positions, text: string): Positions {
    return afterText(positions, text, (value, after) => this.#values.get(value)?.afters.add(after));
  }

  #exitsOf(spot: PlannedSpot, plan: Plan): Positions {
    const { step, entries, scope } = spot;
    const { kind, name } = step;
    if (isSection(step)) return this.#repeat(spot, plan);
    if (kind === "escaped" || kind === "raw") return this.#afterValue(spot);

    if (kind !== "dynamic") spot.definition = scope.find(kind === "block" ? BLOCK + name : name);
    if (kind === "block" && !spot.definition) return this.#walk(step.body, entries, plan, scope);
    const link = kind === "include" ? (plan.link?.partials?.get(name) as Linked) : undefined;
    const steps = link?.template?.flow?.().steps;
    const target = spot.definition ?? (steps && { steps, link, scope });
    const mayEnter = this.#open.size < MAX_DEPTH && this.#count < MAX_PLANS;
    spot.inner =
      target && mayEnter && !this.#open.has(target.steps) ? this.plan(target, entries) : undefined;
    if (spot.inner?.exits) return spot.inner.exits;
    // Its text is unknown, so a value before it must be ready for any.
    for (const char of ":/ =>") this.#afterText(entries, char);
    // Right after an element's name, it is likely to bring attributes.
    const named = new Set([...entries].filter((json) => json.includes('"mode":"element"')));
    return union(union(entries, this.#afterText(named, " ")), this.#afterValue(spot));
  }

  #repeat({ step, entries, scope }: PlannedSpot, plan: Plan): Positions {
    let exits = this.#walk(step.body, entries, plan, scope);
    for (let size = 0; step.kind === "section" && !step.isOnce && size < exits.size; ) {
      size = exits.size;
      if (size > MAX_POSITIONS) throw syntaxErrorAt(step, TOO_MANY);
      // A section that writes a URL's slash or query is a condition: its start comes after neither.
      const again = [...exits].map((json) => json.replace(/(?<="head":")[/\\?][^"]*/, PATH));
      if (again.every((json) => entries.has(json))) break;
      exits = union(exits, this.#walk(step.body, new Set(again), plan, scope));
    }
    return exits;
  }

  #afterValue(spot: Spot): Positions {
    for (const [, value = 0, since = ""] of parse(spot.entries))
      this.#values.get(value)?.afters.add(since + (spot.previous ? NEXT : UNKNOWN));
    const { number } = spot;
    this.#values.set(number, spot);
    return afterValue(waysOf(spot.entries), (way) => looksAround(way) && number);
  }
}

const BLOCK = "$";
const TOO_MANY =
  "can be reached in too many ways to escape what follows. Work this part out in your code.";

function isSection({ kind }: FlowStep): boolean {
  return kind === "section" || kind === "inverted";
}

/** The scope with what a step defines. A block keeps the override that it was given first. */
function scopeAt({ kind, name, body, expansion }: FlowStep, scope: Scope, link?: Linked): Scope {
  const definitions = new Map<string, Definition>();
  if (kind === "define") definitions.set(name, { steps: body, link, scope });
  for (const [block, { steps }] of expansion?.overrides ?? [])
    definitions.set(BLOCK + block, scope.find(BLOCK + block) ?? { steps, link, scope });
  return definitions.size > 0 ? new Scope(scope, definitions) : scope;
}
