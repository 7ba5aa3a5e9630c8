import { entryOf } from "../core/formats.js";
import {
  abortable,
  handled,
  ignore,
  isThenable,
  type MaybePromise,
  settle,
} from "../core/promises.js";
import type { Source } from "../core/source.js";
import { type Edge, Graph, type ResolverSettings } from "./graph.js";
import type { Loaded } from "./loader.js";
import type { Lease, Store, Want } from "./store.js";

export interface WalkOptions {
  signal?: AbortSignal;
  isSync?: boolean;
  /** Those of the view whose data named the root, if it is not a view itself. */
  names?: Set<string>;
}

/**
 * Loads a template and all below it. Each partial is requested as soon as it is known, and the walk
 * is synchronous for as long as the cache and the sources are.
 */
export function walk(
  root: string,
  store: Store,
  settings: ResolverSettings,
  sources: readonly Source[],
  { signal, isSync, names }: WalkOptions,
): MaybePromise<Graph> {
  const graph = new Graph(settings, names);
  const leases = new Map<string, Lease>();
  const walker = { isSync };
  let isOver = false;

  function load(name: string, want: Want): MaybePromise<Loaded> {
    let lease = leases.get(name);
    if (!lease) {
      graph.admit(name);
      lease = store.lease(name, want, walker);
      leases.set(name, lease);
      // A wrong hint does no harm: `follow` meets every real fault again.
      if (isThenable(lease.loaded) && entryOf(want.packed?.templates, name) === undefined)
        for (const source of sources) if (source.partialsOf) takeHint(source, name).catch(ignore);
    }
    return lease.loaded;
  }

  async function takeHint(source: Source, name: string): Promise<void> {
    for (const partial of (await source.partialsOf?.(name, { has: store.has.bind(store) })) ?? []) {
      if (!isOver) load(settings.nameOf(partial, name, ""), {});
    }
  }

  /** The list grows as it is read, so that no chain is too long for the stack. */
  function follow(edges: Edge[]): Promise<unknown> | undefined {
    const waiting: PromiseLike<unknown>[] = [];
    for (const edge of edges) {
      const next = settle(
        () => load(edge.name, edge),
        (loaded) => (isOver ? [] : graph.connect(edge, loaded)),
        (error) => graph.fail(edge, error),
      );
      if (isThenable(next)) waiting.push(handled(next.then(follow)));
      else for (const inner of next) edges.push(inner);
    }
    return waiting.length > 0 ? Promise.all(waiting) : undefined;
  }

  function end(): Graph {
    isOver = true;
    for (const lease of leases.values()) lease.release?.();
    return graph;
  }

  const start = (): MaybePromise<unknown> => {
    const rest = follow([{ name: root, written: root, isCertain: !names }]);
    return rest && abortable(rest, signal);
  };
  return settle(start, end, (error) => {
    end();
    throw error;
  });
}
