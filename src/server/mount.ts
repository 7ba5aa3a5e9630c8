import type { IncomingMessage } from "node:http";

/** What Express, Connect and their kin add to a request. */
interface Routed extends IncomingMessage {
  originalUrl?: string;
  baseUrl?: string;
  app?: { _router?: Router; router?: Router; path?(): string };
}

interface Router {
  stack?: Layer[];
}

/** `slash` in Express 5, and `fast_slash` in 4, say that it stands at the root of its router. */
interface Layer {
  handle: Router;
  slash?: boolean;
  regexp?: { fast_slash?: boolean };
}

export interface Mount {
  /** What the framework took off the start of the URL. */
  path: string;
  /** Whether the middleware itself stands at a path, or only its app or router does, if that is known. */
  isOwn: boolean | undefined;
}

export function mountOf(request: Routed, middleware: object): Mount {
  const { url = "", originalUrl = url, baseUrl, app } = request;
  const path = baseUrl ?? (originalUrl.endsWith(url) ? originalUrl.slice(0, -url.length) : "");
  if (!path) return { path, isOwn: false };
  if (!app?.path) return { path, isOwn: undefined };

  // Express 4 throws at the name that Express 5 gives its router.
  const layers = layersOf(middleware, app._router ?? app.router);
  const kinds = new Set(layers.map(({ slash, regexp }) => !(slash ?? regexp?.fast_slash)));
  if (kinds.size === 1) return { path, isOwn: kinds.has(true) };
  return { path, isOwn: app.path() === path ? false : undefined };
}

function layersOf(middleware: object, router: Router | undefined): Layer[] {
  return (router?.stack ?? []).flatMap((layer) =>
    layer.handle === middleware ? layer : layersOf(middleware, layer.handle),
  );
}
