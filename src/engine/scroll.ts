/**
 * An element that is moved forgets its scroll position. The returned function restores it.
 * Reading every position is slow, so that is done only if keyed elements come, go or move.
 */
export function keepScroll(current: ParentNode, next: ParentNode): () => void {
  const positions: [Element, number, number][] = [];
  if (!haveSameKeys(current, next)) {
    for (const element of current.querySelectorAll("*")) {
      const { scrollLeft, scrollTop } = element;
      if (scrollLeft || scrollTop) positions.push([element, scrollLeft, scrollTop]);
    }
  }
  return (): void => {
    for (const [element, left, top] of positions)
      element.scrollTo({ left, top, behavior: "instant" });
  };
}

function haveSameKeys(current: ParentNode, next: ParentNode): boolean {
  const before = current.querySelectorAll("[id]");
  const after = next.querySelectorAll("[id]");
  return (
    before.length === after.length && [...before].every((element, i) => element.id === after[i]?.id)
  );
}
