import { native } from "../core/elements.js";
import { type Container, focusIn } from "./container.js";
import { FIELDS, type Field, hasText, isEdited, resetField } from "./fields.js";
import { Plan } from "./plan.js";
import { dropOutdated } from "./renewal.js";
import { Shape } from "./shape.js";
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
  new Plan(Shape.of(target), Shape.of(content)).apply();

  if (native(target).nodeName === "SELECT") resetField(target as Field);
  for (const field of fields()) {
    const skip = field.closest("[data-morph-skip]");
    const isSkipped = skip !== target && native(target).contains(skip);
    if (field !== typedIn && !isSkipped) resetField(field);
  }
}
