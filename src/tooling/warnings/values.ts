import { type Place, positionOf, ViewError } from "../../core/errors.js";
import type { Flow, FlowStep, Linked } from "../../core/flow.js";
import type { OutlineTag } from "../../core/template.js";
import { byContext } from "../../escape/index.js";
import type { Plan, PlannedSpot } from "../../escape/plan.js";
import { isNamedGuard } from "../../providers/mustache/helpers.js";
import type { Checked, Survey } from "../check.js";

// How much text stays compiled for the views that share it.
const KEPT_LENGTH = 2_000_000;

/** One value at one of the places that its template is entered at. */
export interface Sighting {
  spot: PlannedSpot;
  /** The template that it is written in, and the view that leads there. */
  name: string;
  view: string;
  escaping: "html" | "context" | "none";
  /** Whether that template is entered in text, as it is on its own. */
  isInText: boolean;
  /** Whether it is inside a section of `safeUrl`. */
  isGuarded: boolean;
}

interface Link extends Linked {
  name: string;
  flow: Flow;
}

/** Follows each template through its partials, with the analysis that `byContext` renders by. */
export class ValueFinder {
  readonly #survey: Survey;
  readonly #onValue: (sighting: Sighting) => void;
  readonly #top = byContext.top(String) as PlannedSpot;
  /** Partials, so that the views that share one share its plans. */
  readonly #links = new Map<string, Link>();
  #keptLength = 0;
  readonly #seen = { guarded: new WeakSet<Plan>(), open: new WeakSet<Plan>() };
  readonly #entered = new WeakSet<readonly FlowStep[]>();

  constructor(survey: Survey, onValue: (sighting: Sighting) => void) {
    this.#survey = survey;
    this.#onValue = onValue;
  }

  /** Gives up on a view with too many ways through it, and throws if its render would. */
  follow(view: string): void {
    if (this.#keptLength > KEPT_LENGTH) {
      this.#links.clear();
      this.#keptLength = 0;
    }
    const link = this.#links.get(view) ?? this.#linkOf(view);
    const enter = (steps: readonly FlowStep[]): void =>
      this.#visit(this.#top, this.#top.planOf(steps, link), view, false);
    try {
      enter(link.flow.steps);
      // What no known partial calls may still render, and most likely in text.
      for (const steps of definitionsIn(link.flow.steps))
        if (!this.#entered.has(steps)) enter(steps);
    } catch (error) {
      if (escapingOf(link.flow) === "context" || !(error instanceof ViewError)) throw error;
    }
  }

  #linkOf(name: string): Link {
    const { template, text, partials } = this.#survey.templates.get(name) as Checked;
    const flow = template.flow?.() ?? flowOf(template.outline?.() ?? [], text);
    const get = (written: string): Link | undefined => this.#partial(partials.get(written));
    return { name, flow, template: { flow: () => flow }, partials: { get } };
  }

  #partial(name = ""): Link | undefined {
    const checked = this.#survey.templates.get(name);
    if (checked && !this.#links.has(name)) {
      this.#links.set(name, this.#linkOf(name));
      this.#keptLength += checked.text.length;
    }
    return this.#links.get(name);
  }

  #visit(entry: PlannedSpot, plan: Plan, view: string, isGuarded: boolean): void {
    const seen = isGuarded ? this.#seen.guarded : this.#seen.open;
    if (seen.has(plan)) return;
    seen.add(plan);
    this.#entered.add(plan.steps);
    const { name, flow } = plan.link as Link;
    const escaping = escapingOf(flow);
    const isInText = [...entry.entries].every((position) => this.#top.entries.has(position));
    const walk = (steps: readonly FlowStep[], isInside: boolean): void => {
      for (const { index, kind, name: written, body, otherwise = [] } of steps) {
        const spot = plan.spots[index];
        if (!spot || kind === "define") continue;
        if (kind === "escaped" || kind === "raw")
          this.#onValue({ spot, name, view, escaping, isInText, isGuarded: isInside });
        if (spot.inner) this.#visit(spot, spot.inner, view, isInside);
        const guards = kind === "section" && isNamedGuard(written);
        walk([...body, ...otherwise], isInside || guards);
      }
    };
    walk(plan.steps, isGuarded);
  }
}

function escapingOf({ escape: option }: Flow): Sighting["escaping"] {
  return option === false ? "none" : typeof option === "object" && option ? "context" : "html";
}

/** The overrides, partial blocks and inline partials among some steps. */
function definitionsIn(steps: readonly FlowStep[]): (readonly FlowStep[])[] {
  return steps.flatMap(({ kind, body, otherwise = [], expansion }) => {
    const overrides = [...(expansion?.overrides?.values() ?? [])].map((one) => one.steps);
    const own = kind === "define" ? [body] : overrides;
    return [...own, ...[body, otherwise, ...overrides].flatMap(definitionsIn)];
  });
}

const KINDS: Record<string, FlowStep["kind"]> = {
  "": "escaped",
  "&": "raw",
  "#": "section",
  "^": "inverted",
  ">": "include",
};

/** For a provider that tells only of its tags, as `mustacheJs()` does. */
function flowOf(outline: readonly OutlineTag[], text: string): Flow {
  let index = 0;
  const stepsOf = (tags: readonly OutlineTag[], from: number, to: number): FlowStep[] => {
    const last: OutlineTag = { sigil: "!", name: "", start: to, end: to };
    return [...tags, last].map(({ sigil, name, start, end, children = [], close }) => {
      const lines = [text.slice(from, start)];
      from = close?.end ?? end;
      const body = close ? stepsOf(children, end, close.start) : [];
      const place = (): Place => positionOf(text, start);
      return { index: index++, lines, kind: KINDS[sigil] ?? "text", name, body, start, place };
    });
  };
  return { steps: outline[0] ? stepsOf(outline, 0, text.length) : [], escape: undefined };
}
