import { native } from "../core/elements.js";
import { type Container, focusIn } from "./container.js";
import { FIELDS } from "./nodes.js";
import { Markup } from "./read/markup.js";
import { type Field, hasText, isEdited, resetField } from "./write/fields.js";
import { Ownership } from "./write/ownership.js";
import { Plan } from "./write/plan.js";
import { dropOutdated } from "./write/renewal.js";
import { lastWrites } from "./writes.js";

/**
 * Makes the target equal to the view in place, so that focus, caret, typed text in the focused
 * field and scroll survive. The children of an element with `data-morph-skip` are left alone.
 * @example engine.render("post/comments", post, "#comments", { inject: morph })
 */
export function morph(target: Container, content: DocumentFragment): void {
  dropOutdated(target);
  const fields = (): Field[] => [...native(target).querySelectorAll<Field>(FIELDS)];
  const focused = focusIn(target);
  const typedIn = fields().find((field) => field === focused && hasText(field) && isEdited(field));

  lastWrites.set(target, null);
  // Nothing is remembered, so the models themselves can go into the page.
  const reading = { markup: new Markup(content), nodeFor: ({ model }: Markup): Node => model };
  new Plan(new Ownership(target, { isPatch: false }), reading).changes.apply(target);

  if (native(target).nodeName === "SELECT") resetField(target as Field);
  for (const field of fields()) {
    const skip = field.closest("[data-morph-skip]");
    const isSkipped = skip !== target && native(target).contains(skip);
    if (field !== typedIn && !isSkipped) resetField(field);
  }
}
