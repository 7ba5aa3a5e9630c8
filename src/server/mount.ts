import type { IncomingMessage } from "node:http";

/** What Express, Connect and their kin add to a request. */
interface Routed extends IncomingMessage {
  originalUrl?: string;
  baseUrl?: string;
  app?: { path?(): string };
}

/** Where the views may start in what a framework has left of the URL. */
export interface Root {
  prefix: string;
  /** Whether the application may have URLs of its own there. */
  isShared?: boolean;
}

/**
 * The roots to try, in order. No framework tells a middleware that is mounted at a path from one at
 * the root of a router there, so both are served: the path itself, and the prefix below it.
 */
export function rootsOf(request: Routed, prefix: string, isGiven: boolean): Root[] {
  const { url = "", originalUrl = url, baseUrl, app } = request;
  const mount = baseUrl ?? (originalUrl.endsWith(url) ? originalUrl.slice(0, -url.length) : "");
  if (!mount) return [{ prefix }];
  // The prefix may be written from the root of the site, with the mount in it.
  if (mount.endsWith(prefix)) return baseUrl ? [{ prefix: "" }] : [{ prefix: "" }, { prefix }];
  if (isGiven)
    return prefix.startsWith(`${mount}/`)
      ? [{ prefix: prefix.slice(mount.length) }, { prefix }]
      : [{ prefix }];

  const roots = [{ prefix: "", isShared: true }, { prefix }];
  return app?.path?.() === mount ? roots.reverse() : roots;
}
