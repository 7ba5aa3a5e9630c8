/** The element with this id, else the first that matches it as a selector. */
export function findElement(query: string, root: ParentNode = document): Element | null {
  try {
    return root.querySelector(`[id="${CSS.escape(query)}"]`) ?? root.querySelector(query);
  } catch {
    // An id such as "1st" or "a/b" is no valid selector.
    return null;
  }
}
