export type Field = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

export const FIELDS = "input,textarea,select";

/** Whether the element is a field whose text differs from what the last render gave it. */
export function isTypedIn(element: Element | undefined): boolean {
  return hasText(element) && element.value !== element.defaultValue;
}

/** Makes a field show what its markup says. */
export function resetField(field: Field): void {
  if (hasText(field)) {
    if (isTypedIn(field)) field.value = field.defaultValue;
  } else if ("options" in field) {
    // Deselecting the last option makes the browser choose its default.
    for (const option of field.options) option.selected = option.defaultSelected;
  } else {
    const box = field as HTMLInputElement;
    box.checked = box.defaultChecked;
  }
}

/** The field in `next` that takes the place of one without an id: the same in kind, name and rank. */
export function counterpartOf(
  field: Element,
  current: ParentNode,
  next: ParentNode,
): Element | undefined {
  if (field.id || !field.matches(FIELDS)) return undefined;
  const peers = (root: ParentNode): Element[] =>
    [...root.querySelectorAll(`${field.localName}:not([id])`)].filter(
      (peer) =>
        peer.getAttribute("name") === field.getAttribute("name") &&
        ownerOf(peer, root) === ownerOf(field, current),
    );
  return peers(next)[peers(current).indexOf(field)];
}

/** The id of the row or form that a field belongs to, so that it never moves into another. */
function ownerOf(field: Element, root: ParentNode): string | null | undefined {
  const owner = field.closest("[id]");
  return owner !== root && root.contains(owner) ? owner?.getAttribute("id") : undefined;
}

function hasText(element: Element | undefined): element is HTMLInputElement | HTMLTextAreaElement {
  return element?.matches("textarea,input:not([type=checkbox],[type=radio])") ?? false;
}
