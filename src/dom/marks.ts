// What viewhound itself writes on elements. No view knows of it, and no view takes it away.
import { native } from "../core/elements.js";
import { sharedMap } from "../core/shared.js";

/** The classes that an element has for its modules. */
export const ownClasses = sharedMap<Element, readonly string[]>("classes");

/**
 * The renders that wait for an element, and its `aria-busy` once none does. They are counted, as
 * a host and its shadow root share the attribute.
 */
export const waits = sharedMap<Element, { count: number; after: string | null }>("waits");

/** Sets `aria-busy` until the returned function is called. */
export function markBusy(node: Element): () => void {
  const element = native(node);
  const wait = waits.get(node) ?? { count: 0, after: element.getAttribute("aria-busy") };
  waits.set(node, wait);
  wait.count++;
  element.setAttribute("aria-busy", "true");

  return (): void => {
    wait.count--;
    if (wait.count > 0) return;
    waits.delete(node);
    if (wait.after === null) element.removeAttribute("aria-busy");
    else element.setAttribute("aria-busy", wait.after);
  };
}
