import { abortable, ignore } from "../core/promises.js";
import type { Source } from "../core/source.js";
import { type Edge, Graph, type Rules } from "./graph.js";
import type { Along, Loaded } from "./loader.js";
import type { Lease, Store } from "./store.js";

/**
 * Loads a template and all below it. Each partial is requested as soon as it is known. `names` are
 * those of the view whose data named it, if it is not a view itself.
 */
export async function walk(
  root: string,
  store: Store,
  rules: Rules,
  sources: readonly Source[],
  signal?: AbortSignal,
  names?: Set<string>,
): Promise<Graph> {
  const graph = new Graph(rules, names);
  const leases = new Map<string, Lease>();
  let isOver = false;

  function load(name: string, along?: Along, isOptional?: boolean): Promise<Loaded> {
    let lease = leases.get(name);
    if (!lease) {
      graph.admit(name);
      lease = store.lease(name, along, isOptional);
      leases.set(name, lease);
      // A wrong hint does no harm: `follow` meets every real fault again.
      for (const source of sources) if (source.partialsOf) takeHint(source, name).catch(ignore);
    }
    return lease.promise;
  }

  async function takeHint(source: Source, name: string): Promise<void> {
    for (const partial of (await source.partialsOf?.(name)) ?? []) {
      if (!isOver) load(rules.nameOf(partial, name, ""));
    }
  }

  async function follow(edge: Edge, along?: Along): Promise<void> {
    let loaded: Loaded;
    try {
      loaded = await load(edge.name, along, edge.isOptional);
    } catch (error) {
      return graph.fail(edge, error);
    }
    if (isOver) return;
    await Promise.all(
      graph.connect(edge, loaded.template).map((next) => follow(next, loaded.along ?? along)),
    );
  }

  try {
    await abortable(follow({ name: root, written: root, isCertain: !names }), signal);
    return graph;
  } finally {
    isOver = true;
    for (const lease of leases.values()) lease.release();
  }
}

/** The same walk over templates that are cached or whose sources answer at once. */
export function walkSync(root: string, store: Store, rules: Rules, names?: Set<string>): Graph {
  const graph = new Graph(rules, names);
  const edges: Edge[] = [{ name: root, written: root, isCertain: !names }];
  for (const edge of edges) {
    let template = graph.links.get(edge.name)?.template;
    try {
      graph.admit(edge.name);
      template ??= store.getSync(edge.name, edge.isOptional).template;
    } catch (error) {
      graph.fail(edge, error);
    }
    if (template) for (const next of graph.connect(edge, template)) edges.push(next);
  }
  return graph;
}
