import { native } from "../../core/elements.js";
import { owe } from "./debts.js";
import {
  declaredIn,
  type Field,
  fieldsIn,
  hasText,
  holdField,
  isEdited,
  isField,
  resetField,
} from "./fields.js";
import type { Ownership } from "./ownership.js";

/**
 * Notes what the user has done to the fields before a write. The returned function settles each
 * field afterwards: it shows the view's value, or the user's.
 */
export function holdEdits(ownership: Ownership, changed: Node[]): () => void {
  const { target, focused, edited, due, isPatch } = ownership;
  /** These follow the view whether or not it has changed. */
  const bound = new Set((isPatch ? ownership.synced : [target]).flatMap(fieldsIn));
  /** For these there is no last view that could have changed. */
  const adopted = new Set(isPatch ? ownership.adopted.flatMap(fieldsIn).filter(isEdited) : []);
  // An editor such as Trix keeps its text in the hidden field that it names.
  const backers = ([focused, ...edited] as Element[])
    .filter((editor) => ownership.isNewer(editor) || (editor && ownership.isTyping(editor)))
    .map((editor) => native(editor).getAttribute?.("input"));

  const fields = [...new Set([...changed, ...edited, ...adopted, ...bound])].filter(isField);
  const held = fields.map((field) => ({
    field,
    declared: declaredIn(field),
    wasEdited: isEdited(field),
    restore: holdField(field),
  }));

  // A slider is not typed in: it is the user's only while it is being moved.
  const isTypedIn = (field: Field): boolean =>
    ownership.isTyping(field) &&
    hasText(field) &&
    (edited.has(field) || !/range|color/.test(field.type));

  let spared: Field | undefined;
  function isUsers({ field, declared, wasEdited }: (typeof held)[number]): boolean {
    if (ownership.isNewer(field) || backers.includes(field.id)) return true;
    if (!wasEdited) return false;
    const isChanged = declaredIn(field) !== declared;
    if (!isTypedIn(field))
      return !bound.has(field) && field !== due && (adopted.has(field) || !isChanged);
    if (isChanged) spared = field;
    return true;
  }

  return (): void => {
    const kept = new Set(held.filter(isUsers));
    for (const entry of held) if (!kept.has(entry)) resetField(entry.field);
    // Last, as resetting one radio button unchecks another.
    for (const { restore } of kept) restore();
    if (spared) owe(target, spared);
  };
}
