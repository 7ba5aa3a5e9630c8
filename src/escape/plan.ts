import type { FlowStep, Linked, Site } from "../core/flow.js";
import { beforeOf, isName, looksAround, NEXT, UNKNOWN } from "./escaper.js";
import type { Markup } from "./languages/markup.js";
import type { Script } from "./languages/script.js";
import { PATH } from "./languages/url.js";
import {
  afterText,
  afterValue,
  hasValue,
  type Positions,
  parse,
  union,
  waysOf,
} from "./positions.js";
import { Spot, syntaxErrorAt } from "./spot.js";
import { OTHER, shorten } from "./words.js";

type Steps = readonly FlowStep[];

// Past these, a partial is worked out when a render reaches it, as one that the data names is.
const MAX_DEPTH = 32;
const MAX_PLANS = 4000;
const MAX_POSITIONS = 500;

/** The steps of one template, override or inline partial, entered at certain positions. */
export interface Plan extends Definition {
  spots: PlannedSpot[];
  /** The blocks and partials that it asks its scope for, also through its partials. */
  names: Set<string>;
  exits: Positions;
  /** Whether it is kept for other tags. */
  isShared?: boolean;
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
  /** The one with no definitions, whose plans serve wherever none makes a difference. */
  readonly bare: Scope;

  constructor(
    readonly outer?: Scope,
    readonly definitions = new Map<string, Definition>(),
    bare = outer?.bare,
  ) {
    this.bare = bare ?? this;
  }

  find(name: string): Definition | undefined {
    return this.definitions.get(name) ?? this.outer?.find(name);
  }
}

export class PlannedSpot extends Spot implements Site {
  /** What the analysis expects to render here. */
  inner: Plan | undefined;
  definition: Definition | undefined;
  #entered: WeakMap<Steps, Plan> | undefined;

  constructor(
    step: FlowStep,
    readonly scope: Scope,
  ) {
    super(step);
  }

  enter(steps: Steps, link: Linked | undefined): PlannedSpot[] {
    this.#entered ??= new WeakMap();
    let plan = this.#entered.get(steps);
    if (!plan || plan.link !== link) {
      plan = this.planOf(steps, link);
      for (const spot of plan.spots.filter((one) => one && !one.escapeText)) {
        if (spot.step.kind === "escaped") spot.prepare();
        spot.escapeText = this.escapeText;
      }
      // The steps after this one were escaped for the places that it was expected to end at.
      const expected = kindsOf(this.exits);
      const isPartial = /include|dynamic|block/.test(this.step.kind);
      if (isPartial && !kindsOf(plan.exits).every((kind) => expected.includes(kind)))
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
      return analysis.plan(
        { steps, link, scope: new Scope(this.scope, undefined, new Scope()) },
        entries,
      );
    }
    const scope = definition?.steps === steps ? definition.scope : this.scope;
    const analysis = new Analysis();
    const plan = analysis.plan({ steps, link, scope }, entries);
    // What follows this tag follows a value at the end of those steps.
    for (const after of this.afters) analysis.afterText(plan.exits, after);
    return plan;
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
  /** A template has many tags, but few positions. */
  readonly #positions = new Map<string, Positions>();
  readonly #asPrinted: (text: string) => string;
  #count = 0;

  constructor(asPrinted = (text: string): string => text) {
    this.#asPrinted = asPrinted;
  }

  /** `earlier` is the same tag's plan for fewer entries. One that no other tag shares just grows. */
  plan({ steps, link, scope }: Definition, entries: Positions, earlier?: Plan): Plan {
    const plans = scope.plans.get(steps) ?? new Map<string, Plan>();
    const key = [...entries].sort().join();
    const known = plans.get(key);
    if (known && known.link === link) return known;

    const grows = earlier?.scope === scope && !earlier.isShared;
    const plan: Plan = grows
      ? earlier
      : { steps, link, scope, spots: [], names: new Set(), exits: entries };
    this.#count++;
    this.#open.add(steps);
    plan.exits = this.#walk(steps, entries, plan, scope);
    this.#open.delete(steps);
    // A value at either end depends on the template around it.
    plan.isShared = !hasValue(entries) && !hasValue(plan.exits);
    if (plan.isShared) scope.plans.set(steps, plans.set(key, plan));
    return plan;
  }

  #walk(steps: Steps, here: Positions, plan: Plan, scope: Scope): Positions {
    /** Where a section has led whose inverse comes next. */
    let bypass: Positions | undefined;
    for (const [i, step] of steps.entries()) {
      const { kind, name, index, otherwise } = step;
      const text = this.#asPrinted(step.lines.join("") || (step.expansion?.indent ?? ""));
      here = this.afterText(here, text);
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
      spot.entries = this.#shared(union(spot.entries, here));
      if (spot.entries.size > size) spot.exits = this.#shared(this.#exitsOf(spot, plan));
      if (spot.exits.size > MAX_POSITIONS) throw syntaxErrorAt(step, TOO_MANY);

      if (!isSection(step)) {
        here = spot.exits;
      } else if (bypass) {
        here = union(spot.exits, this.afterText(bypass, text));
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

  #shared(positions: Positions): Positions {
    const key = [...positions].join();
    if (!this.#positions.has(key)) this.#positions.set(key, positions);
    return this.#positions.get(key) as Positions;
  }

  /** Moves on by a text, and tells the values before it. */
  afterText(positions: Positions, text: string): Positions {
    return afterText(positions, text, (value, after) => this.#values.get(value)?.follow(after));
  }

  #exitsOf(spot: PlannedSpot, plan: Plan): Positions {
    const { step, entries, scope } = spot;
    const { kind, name } = step;
    if (isSection(step)) return this.#repeat(spot, plan);
    if (kind === "escaped" || kind === "raw") return this.#afterValue(spot);

    const called = kind === "block" ? BLOCK + name : name;
    plan.names.add(called);
    if (kind !== "dynamic") spot.definition = scope.find(called);
    if (kind === "block" && !spot.definition) return this.#walk(step.body, entries, plan, scope);
    spot.inner = this.#planInner(spot, kind === "include" && plan.link?.partials?.get(name));
    for (const one of spot.inner?.names ?? []) plan.names.add(one);
    if (spot.inner) return spot.inner.exits;
    // Its text is unknown, so a value before it must be ready for any.
    for (const char of ":/ =>") this.afterText(entries, char);
    // Right after an element's name, it is likely to bring attributes.
    const named = new Set([...entries].filter((json) => json.includes('"mode":"element"')));
    return union(union(entries, this.afterText(named, " ")), this.#afterValue(spot));
  }

  #planInner(
    { definition, scope, entries, inner }: PlannedSpot,
    partial: unknown,
  ): Plan | undefined {
    const link = partial as Linked | undefined;
    const steps = definition?.steps ?? link?.template?.flow?.().steps;
    if (!steps || this.#open.has(steps) || this.#open.size > MAX_DEPTH || this.#count > MAX_PLANS)
      return undefined;
    if (definition) return this.plan(definition, entries, inner);
    // A trial would tell a value before it of texts that never follow.
    if (hasValue(entries)) return this.plan({ steps, link, scope }, entries, inner);
    const shared = this.plan({ steps, link, scope: scope.bare }, entries, inner);
    const isChanged = scope !== scope.bare && [...shared.names].some((name) => scope.find(name));
    return isChanged ? this.plan({ steps, link, scope }, entries, inner) : shared;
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
      this.#values.get(value)?.follow(since + (spot.previous ? NEXT : UNKNOWN));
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
