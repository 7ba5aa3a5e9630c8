export type Field = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

type TextField = HTMLInputElement | HTMLTextAreaElement;

export function hasText(field: Field): field is TextField {
  return field.matches("textarea,input:not([type=checkbox],[type=radio])");
}

/** What the markup says that a field holds. */
export function declaredIn(field: Field): string {
  if (hasText(field)) return field.defaultValue;
  return "options" in field
    ? valuesOf([...field.options].filter(({ defaultSelected }) => defaultSelected))
    : `${(field as HTMLInputElement).defaultChecked}`;
}

/** Whether a field shows something else than its markup says. */
export function isEdited(field: Field): boolean {
  if (hasText(field)) return field.value !== field.defaultValue;
  if (!("options" in field)) return `${(field as HTMLInputElement).checked}` !== declaredIn(field);
  const fallback = field.querySelector("option:enabled");
  const isFallback = !field.multiple && field.selectedOptions[0] === fallback;
  const declared = declaredIn(field);
  return valuesOf([...field.selectedOptions]) !== declared && !(isFallback && declared === "[]");
}

/** Makes a field show what its markup says. No markup can say which file was chosen. */
export function resetField(field: Field): void {
  if (hasText(field)) {
    if (field.type !== "file" && isEdited(field)) field.value = field.defaultValue;
  } else if ("options" in field) {
    // Deselecting the last option makes the browser choose its default.
    for (const option of field.options) option.selected = option.defaultSelected;
  } else {
    const box = field as HTMLInputElement;
    box.checked = box.defaultChecked;
  }
}

/**
 * The returned function gives a field its present tick or choice back, which new markup for
 * another option or radio button may take. Typed text needs no help: the browser keeps it.
 */
export function holdField(field: Field): () => void {
  const { checked, selectedOptions = [] } = field as HTMLInputElement & HTMLSelectElement;
  const chosen = new Set([...selectedOptions].map(({ value }) => value));
  return (): void => {
    if (!("options" in field)) {
      if (!hasText(field)) (field as HTMLInputElement).checked = checked;
    } else if (chosen.size > 0 && ![...field.options].some(({ value }) => chosen.has(value))) {
      resetField(field);
    } else if (valuesOf([...field.selectedOptions]) !== JSON.stringify([...chosen])) {
      for (const option of field.options) option.selected = chosen.has(option.value);
    }
  };
}

function valuesOf(options: HTMLOptionElement[]): string {
  return JSON.stringify(options.map(({ value }) => value));
}
