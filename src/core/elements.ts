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

/** A selector for an attribute's exact value. Some test DOMs have no `CSS.escape`. */
export function withAttribute(name: string, value: string): string {
  return `[${name}="${`${value}`.replace(/["\\\n\r\f]/g, (special) => `\\${special.charCodeAt(0).toString(16)} `)}"]`;
}

/** The element with this id, else the first that matches it as a selector. */
export function findElement(query: string, root: ParentNode = document): Element | null {
  return first(withAttribute("id", query), root) ?? first(query, root);
}

function first(selector: string, root: ParentNode): Element | null {
  try {
    return native(root).querySelector(selector);
  } catch {
    // An id such as "1st" or "a/b" is no valid selector.
    return null;
  }
}
