import { heed } from "../core/late.js";
import type { LinkedView, View } from "../resolver/view.js";
import { type Data, dataOf } from "./data.js";

/** A resolver, with the argument of `resolve` that only renders use. */
export interface Resolving {
  resolve(name: string, options?: { signal?: AbortSignal }, data?: unknown): Promise<View>;
}

/** Loads a view and its data side by side. */
export function prepare(
  resolver: Resolving,
  name: string,
  data: Data,
  { signal, globals }: { signal: AbortSignal; globals?: object },
): Promise<[view: LinkedView, value: unknown]> {
  heed(globals);
  let view: LinkedView | undefined;
  return Promise.all([
    resolver.resolve(name, { signal }).then((loaded) => {
      view = loaded as LinkedView;
      return view;
    }),
    dataOf(data, name, { signal }).then((value) => {
      if (!view) heed(value);
      return value;
    }),
  ]);
}
