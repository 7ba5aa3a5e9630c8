/** Enough of a graph's nodes that every cycle passes one of them. */
export function cyclic(graph: ReadonlyMap<string, readonly string[]>): Set<string> {
  const found = new Set<string>();
  const seen = new Set<string>();
  const path = new Set<string>();
  // A stack of its own, as a chain of partials may be longer than the call stack.
  const stack: [node: string | undefined, next: Iterator<string>][] = [[undefined, graph.keys()]];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const { value, done } = top[1].next();
    if (done) {
      path.delete(top[0] as string);
      stack.pop();
    } else if (path.has(value)) {
      found.add(value);
    } else if (!seen.has(value)) {
      seen.add(value);
      path.add(value);
      stack.push([value, (graph.get(value) ?? []).values()]);
    }
  }
  return found;
}
