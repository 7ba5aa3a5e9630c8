import { native } from "../core/elements.js";
import type { Container } from "./container.js";
import { holdEdits } from "./edits.js";
import { type Html, parse } from "./parse.js";
import { Plan } from "./plan.js";
import { dropOutdated } from "./renewal.js";
import { reparse } from "./reparse.js";
import type { Reading } from "./scan.js";
import { Shape } from "./shape.js";
import { htmlWriters, lastWrites } from "./writes.js";

/**
 * Applies what changed between the view's last HTML and its new HTML, and touches nothing else:
 * what the user or a script did to the rest of the target stays.
 * @example new RenderingEngine(resolver, { inject: patch })
 */
export function patch(target: Container, content: DocumentFragment): void {
  dropOutdated(target);
  show(target, { html: "", shape: Shape.snapshot(content) });
}

htmlWriters.set(patch, (target: Container, html: Html): void => {
  dropOutdated(target);
  // A part of TrustedHTML is not trusted, so all of it is parsed.
  if (typeof html !== "string")
    show(target, { html: "", shape: Shape.snapshot(parse(html, target)) });
  else show(target, { html, shape: reparse(html, target, lastPatchOf(target)) });
});

function lastPatchOf(target: Container): Reading | undefined {
  const last = lastWrites.get(target) as Reading | null | undefined;
  // Another copy of viewhound may have patched there.
  return last?.shape instanceof Shape ? last : undefined;
}

function show(target: Container, { html, shape }: Reading): void {
  const last = lastPatchOf(target);
  const plan = new Plan(last?.shape ?? Shape.of(target), shape);
  if (!last) plan.adopted.push(target);
  const settleFields = holdEdits(target, plan);
  // The parsed nodes are asked first: they are few, unless much has changed.
  const hasAutofocus = native(shape.node as Element).querySelector("[autofocus]");
  const autofocused = (): HTMLElement[] =>
    hasAutofocus ? [...native(target).querySelectorAll<HTMLElement>("[autofocus]")] : [];
  const known = new Set([...autofocused(), ...plan.changed]);

  const written: Reading = { html, shape: plan.result };
  lastWrites.set(target, written);
  plan.apply();
  // A listener may have rendered into the target meanwhile.
  if (lastWrites.get(target) !== written) lastWrites.set(target, null);
  settleFields();
  const fresh = autofocused().find((element) => !known.has(element));
  if (fresh) native(fresh).focus();
}
