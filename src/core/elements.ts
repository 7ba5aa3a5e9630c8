/**
 * A form's fields hide its members by name: `<input name="matches">` takes `form.matches`. This
 * gives a stand-in for a form that reads past them, and any other node as it is. Read members from
 * the result, but hand on the node itself.
 */
export function native<T extends EventTarget>(node: T): T {
  // Not `instanceof`: the node may belong to a frame.
  const type = (node as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  return type === "HTMLFormElement" ? new Proxy<T>(node, PAST_FIELDS) : node;
}

const PAST_FIELDS = {
  get(form: object, key: PropertyKey): unknown {
    const member = Reflect.get(Object.getPrototypeOf(form), key, form);
    return typeof member === "function" ? member.bind(form) : member;
  },
};

/** The element with this id, else the first that matches it as a selector. */
export function findElement(query: string, root: ParentNode = document): Element | null {
  const scope = native(root);
  try {
    return scope.querySelector(`[id="${CSS.escape(query)}"]`) ?? scope.querySelector(query);
  } catch {
    // An id such as "1st" or "a/b" is no valid selector.
    return null;
  }
}
