import { entryOf } from "../core/formats.js";
import { abortable, ignore } from "../core/promises.js";
import type { Source } from "../core/source.js";
import { type Edge, Graph, type ResolverSettings } from "./graph.js";
import type { Loaded, PackedTexts } from "./loader.js";
import type { Lease, Store } from "./store.js";

/**
 * Loads a template and all below it. Each partial is requested as soon as it is known. `names` are
 * those of the view whose data named it, if it is not a view itself.
 */
export async function walk(
  root: string,
  store: Store,
  settings: ResolverSettings,
  sources: readonly Source[],
  signal?: AbortSignal,
  names?: Set<string>,
): Promise<Graph> {
  const graph = new Graph(settings, names);
  const leases = new Map<string, Lease>();
  let isOver = false;

  function load(name: string, packed?: PackedTexts, isOptional?: boolean): Promise<Loaded> {
    let lease = leases.get(name);
    if (!lease) {
      graph.admit(name);
      lease = store.lease(name, packed, isOptional);
      leases.set(name, lease);
      // A wrong hint does no harm: `follow` meets every real fault again.
      for (const source of entryOf(packed?.templates, name) === undefined ? sources : [])
        if (source.partialsOf) takeHint(source, name).catch(ignore);
    }
    return lease.promise;
  }

  async function takeHint(source: Source, name: string): Promise<void> {
    for (const partial of (await source.partialsOf?.(name, { has: store.has })) ?? []) {
      if (!isOver) load(settings.nameOf(partial, name, ""));
    }
  }

  async function follow(edge: Edge, packed?: PackedTexts): Promise<void> {
    let loaded: Loaded;
    try {
      loaded = await load(edge.name, packed, edge.isOptional);
    } catch (error) {
      return graph.fail(edge, error);
    }
    if (isOver) return;
    await Promise.all(
      graph.connect(edge, loaded.template).map((next) => follow(next, loaded.packed ?? packed)),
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
export function walkSync(
  root: string,
  store: Store,
  settings: ResolverSettings,
  names?: Set<string>,
): Graph {
  const graph = new Graph(settings, names);
  // One for all, as making a signal takes Node longer than parsing a small template.
  const controller = new AbortController();
  const edges: Edge[] = [{ name: root, written: root, isCertain: !names }];
  for (const edge of edges) {
    let template = graph.links.get(edge.name)?.template;
    try {
      graph.admit(edge.name);
      template ??= store.getSync(edge.name, controller, edge.isOptional).template;
    } catch (error) {
      graph.fail(edge, error);
    }
    if (template) for (const next of graph.connect(edge, template)) edges.push(next);
  }
  return graph;
}
