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
  const isTyping = isTypedIn(focused);
  const restoreScroll = keepScroll(target, next);
  // Equality does not look inside a <template>.
  const templates = [...next.querySelectorAll("template")];
  const swaps: [Element, Element][] = [];
  let spared: Element | undefined = focused;

  setAsideMovers(target, keys);
  patch(target, next, {
    childrenOnly: true,
    getNodeKey: (node) => keys.get(node),
    onBeforeElUpdated(from, to) {
      if (from.isEqualNode(to) && !templates.some((template) => to.contains(template)))
        return false;
      if (from === focused && !isTyping) spared = undefined;
      // Nor does morphdom patch a <template>, and a script that is patched may run.
      if (!from.matches("template,script")) return true;
      swaps.push([from, to]);
      return false;
    },
    onBeforeElChildrenUpdated(from, to) {
      if (from.localName === "textarea") from.textContent = to.textContent;
      // morphdom would overwrite what is typed into a field.
      return !from.matches(`input,textarea,${SKIP}`);
    },
  });

  for (const [from, to] of swaps) from.replaceWith(to);
  for (const field of target.querySelectorAll<Field>(FIELDS)) {
    const skip = field.closest(SKIP);
    const isSkipped = skip !== target && target.contains(skip);
    if (field !== spared && !isSkipped) resetField(field);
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
  wrapper.append(content);
  return wrapper;
}
