/// <reference lib="dom" preserve="true" />
import { native } from "../core/elements.js";

/** A node whose children a render writes. */
export type Container = Element | ShadowRoot;

/** The element itself, or the host of a shadow root. */
export function elementOf(node: Container): Element {
  return native(node).nodeType === 11 ? (node as ShadowRoot).host : (node as Element);
}

/** The element that has the focus, if it is inside the container. */
export function focusIn(container: Container): HTMLElement | undefined {
  const root = native(container).getRootNode() as Document;
  const focused = native(root).activeElement as HTMLElement | null | undefined;
  return focused && native(container).contains(focused) ? focused : undefined;
}
