import { native } from "../../core/elements.js";
import { childrenOf } from "../nodes.js";
import { updateAttributes } from "./attributes.js";

/** Applies what differs between two tags of the view, and gives the element that then has it. */
export function updateElement(node: Element, before: Element, after: Element): Element {
  try {
    updateAttributes(node, before, after);
    return node;
  } catch {
    // Trusted Types refuse a new value for `onclick` or `srcdoc`, but not an element that has it.
    const copy = native(after).cloneNode() as Element;
    copy.append(...childrenOf(node));
    native(node).replaceWith(copy);
    return copy;
  }
}
