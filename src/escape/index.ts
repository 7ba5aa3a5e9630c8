import type { ContextEscaping, FlowStep } from "../core/flow.js";
import { PlannedSpot, Scope } from "./plan.js";
import { top } from "./positions.js";

export type { ContextEscaping };

/**
 * Escapes each `{{value}}` for the place where it lands: text, an attribute, a URL, a script, CSS or
 * a name. `{{{raw}}}` and a `SafeString` stay as they are.
 * @example mustache({ escape: byContext }), or handlebars({ escape: byContext })
 */
export const byContext: ContextEscaping = {
  top: (escapeText) =>
    Object.assign(new PlannedSpot({ kind: "text" } as FlowStep, new Scope()), {
      entries: top(),
      escapeText,
    }),
};
