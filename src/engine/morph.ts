import morphdom from "morphdom";
import { FIELDS, type Field, isTypedIn, resetField } from "./fields.js";
import { keysOf, setAsideMovers } from "./keys.js";
import { keepScroll } from "./scroll.js";
import type { Container } from "./target.js";

const SKIP = "[data-morph-skip]";

// The package is CommonJS, and its types call the function a default export.
const patch = morphdom as unknown as typeof morphdom.default;

/**
 * Patches the target in place, so that focus, caret, typed text in the focused field, scroll and
 * elements with an `id` survive. The children of an element with `data-morph-skip` are left alone.
 * @example engine.render("post/comments", post, "#comments", { inject: morph })
 */
export function morph(target: Container, content: DocumentFragment): void {
  const next = wrap(target, content);
  const root = target.getRootNode() as Document | ShadowRoot;
  const focused = target.contains(root.activeElement ?? null)
    ? (root.activeElement as HTMLElement)
    : undefined;
  const keys = keysOf(target, next, focused);
  const typedIn = isTypedIn(focused) ? focused : undefined;
  const restoreScroll = keepScroll(target, next);
  const holdingTemplates = templatesAndAncestors(next);
  const swaps: [Element, Element][] = [];

  setAsideMovers(target, keys);
  patch(target, next, {
    childrenOnly: true,
    getNodeKey: (node) => keys.get(node),
    onBeforeElUpdated(from, to) {
      if (!holdingTemplates.has(to) && from.isEqualNode(to)) return false;
      // A modal dialog that loses `open` is hidden, but still blocks the page.
      if (from.matches("dialog:modal")) to.setAttribute("open", "");
      // morphdom does not patch a <template>, and a script that is patched may run.
      if (!from.matches("template,script")) return true;
      swaps.push([from, to]);
      return false;
    },
    // The state of fields is kept from morphdom, which overwrites typed text and blanks a <select>.
    onBeforeElChildrenUpdated(from, to) {
      if (from.matches(SKIP) || (from === focused && from.isContentEditable)) return false;
      if (from.matches("select")) to.setAttribute("multiple", "");
      if (from.matches("textarea,option")) from.replaceChildren(...to.childNodes);
      return !from.matches("input,textarea,option");
    },
  });

  for (const [from, to] of swaps) from.replaceWith(to);
  for (const field of target.querySelectorAll<Field>(FIELDS)) {
    const skip = field.closest(SKIP);
    const isSkipped = skip !== target && target.contains(skip);
    if (field !== typedIn && !isSkipped) resetField(field);
  }
  restoreScroll();
  // An element that is moved loses the focus, but keeps its caret.
  if (focused && root.activeElement !== focused) focused.focus({ preventScroll: true });
}

/** morphdom compares two elements, and would take a fragment's first child for the whole. */
function wrap(target: Container, content: DocumentFragment): Element {
  const inert = content.ownerDocument;
  const wrapper =
    target.nodeType === 1 ? inert.importNode(target as Element) : inert.createElement("div");
  // For a <select>, as above.
  wrapper.setAttribute("multiple", "");
  wrapper.append(content);
  return wrapper;
}

/** `isEqualNode` does not look inside a <template>, so it cannot vouch for these. */
function templatesAndAncestors(root: Element): Set<Element> {
  const elements = new Set<Element>(root.querySelectorAll("template"));
  for (const { parentElement } of elements) if (parentElement) elements.add(parentElement);
  return elements;
}
