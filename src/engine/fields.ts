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

function hasText(element: Element | undefined): element is HTMLInputElement | HTMLTextAreaElement {
  return element?.matches("textarea,input:not([type=checkbox],[type=radio])") ?? false;
}
