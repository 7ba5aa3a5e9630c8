import { native } from "../core/elements.js";
import { FIELDS } from "./fields.js";
import type { Shape } from "./shape.js";

/** A shape that has no counterpart among its siblings. */
export interface Stray {
  shape: Shape;
  /** The nearest id above it. */
  owner: string;
}

/** Finds what leaves one parent and turns up in another: by its id or, for a field, by its name. */
export class Movers {
  /** The old shape of each new one that moves. */
  readonly origins = new Map<Shape, Shape>();
  /** The new shapes that have one of those inside. */
  readonly holders = new Set<Shape>();

  constructor(gone: Stray[], come: Stray[]) {
    const olds = pathsIn(come.length > 0 ? gone : []);
    for (const [key, path] of pathsIn(olds.size > 0 ? come : [])) {
      const [shape, ...above] = path;
      const oldPath = olds.get(key);
      if (!shape || !oldPath?.[0]) continue;
      // When one row goes and another comes, the field of the first is not that of the second.
      if (!shape.id && oldPath.at(-1)?.kind === above.at(-1)?.kind) continue;
      this.origins.set(shape, oldPath[0]);
      for (const holder of above) this.holders.add(holder);
    }
  }
}

/** By key, each shape that may move, with those above it. A key that repeats names none. */
function pathsIn(strays: Stray[]): Map<string, Shape[]> {
  const paths = new Map<string, Shape[]>();
  const path: Shape[] = [];
  const visit = (shape: Shape, owner: string, keys: string): void => {
    if (shape.name) return;
    path.push(shape);
    const { id } = shape;
    if (id || native(shape.source).matches(FIELDS)) {
      const key = keys + (id ? shape.kind : `${shape.kind} ${owner}`);
      paths.set(key, paths.has(key) ? [] : path.toReversed());
    }
    if (shape.hasKeys && !shape.isForeign)
      for (const child of shape.children) visit(child, id || owner, keys + shape.key);
    path.pop();
  };
  for (const { shape, owner } of strays) visit(shape, owner, "");
  return paths;
}
