// Turbo's morph makes the page equal to the server's HTML, which lacks what modules have rendered.

import { native } from "../../core/elements.js";
import { updateAttributes } from "../../dom/write/attributes.js";
import { lastWrites } from "../../dom/writes.js";

/** For each element that a module has rendered into: what the server had put there. */
const originals = new WeakMap<Element, string>();

function contentOf(element: Element): string {
  // Turbo may turn one module's element into another's.
  return native(element).getAttribute("data-modules") + native(element).innerHTML;
}

/** To be called before a module renders into a target. */
export function noteOriginal(target: Element | null): void {
  if (target?.getAttribute && !originals.has(target)) originals.set(target, contentOf(target));
}

/** On `turbo:before-morph-element`. As in a patch, what a module rendered stays unless the server changes it. */
export function keepRendered(event: CustomEvent<{ newElement?: Element }>): void {
  const element = event.target as Element;
  const { newElement } = event.detail;
  if (!newElement || event.defaultPrevented) return;
  const original = originals.get(element);
  if (original && original === contentOf(newElement)) {
    // Turbo can only skip an element whole, so its attributes are left to us.
    event.preventDefault();
    updateAttributes(element, element, newElement);
  } else {
    if (original) originals.set(element, contentOf(newElement));
    if (lastWrites.has(element)) lastWrites.set(element, null);
  }
}
