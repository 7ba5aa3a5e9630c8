import { native } from "../../core/elements.js";
import { FIELDS } from "../nodes.js";
import { recentEdits } from "../writes.js";
import { declaredIn, type Field, hasText, holdField, isEdited, resetField } from "./fields.js";
import type { Ownership } from "./ownership.js";

/**
 * Notes what the user has done to the fields before a patch. The returned function settles each
 * field afterwards: it shows the view's value if that changed, unless the user's is newer.
 */
export function holdEdits(
  { target, focused, adopted }: Ownership,
  changed: Map<Node, Element>,
): () => void {
  const fieldsAmong = (nodes: Iterable<unknown>): Field[] =>
    ([...nodes] as Field[]).filter((node) => native(node).matches?.(FIELDS));
  const found = adopted.flatMap((node) => [
    node,
    ...native(node as Element).querySelectorAll(FIELDS),
  ]);
  const users = new Set([
    ...fieldsAmong(recentEdits.get(target) ?? []),
    ...fieldsAmong(found).filter(isEdited),
  ]);

  const fields = [...new Set([...fieldsAmong([target, ...changed.keys()]), ...users])].map(
    (field) => ({
      field,
      declared: declaredIn(field),
      wasEdited: isEdited(field),
      restore: holdField(field),
    }),
  );

  return (): void => {
    const kept = fields.filter(({ field, declared, wasEdited }) => {
      const isTyping = field === focused && hasText(field);
      return users.has(field) || (wasEdited && (isTyping || declaredIn(field) === declared));
    });
    const keeping = new Set(kept);
    for (const entry of fields) if (!keeping.has(entry)) resetField(entry.field);
    // Last, as resetting one radio button unchecks another.
    for (const { restore } of kept) restore();
  };
}
