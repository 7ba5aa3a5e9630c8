// A change is withheld from the field that the user is typing in. The view will not say it again,
// so the target owes it. Only one field has the focus, so there is one debt at most.

const debts = new WeakMap<Node, { field: Node; content: string }>();

export function owe(target: Node, field: Node): void {
  debts.set(target, { field, content: contentOf(field) });
}

/** The field that is due, once the user has left it. An edit since then cancels the debt. */
export function collectDebt(target: Node, focused: Node | undefined): Node | undefined {
  const debt = debts.get(target);
  if (!debt || debt.field === focused) return undefined;
  debts.delete(target);
  return contentOf(debt.field) === debt.content ? debt.field : undefined;
}

function contentOf(field: Node): string {
  return (field as HTMLInputElement).value ?? (field as Element).innerHTML;
}
