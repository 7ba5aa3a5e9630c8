import type { IncomingMessage, ServerResponse } from "node:http";
import { type Dirs, withDir } from "../folder/view-folder.js";
import { type Answer, refusal } from "./answer.js";
import { mountOf } from "./mount.js";
import { ViewServer, type ViewServerOptions } from "./view-server.js";

/** Fits Express, Connect and `http.createServer`. */
export type ViewMiddleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next?: (error?: unknown) => void,
) => void;

/** Serves a folder of views like `viewHandler`. A URL that is not a template's goes to `next`. */
export function viewMiddleware(
  dir: Dirs | ViewServerOptions,
  more?: ViewServerOptions,
): ViewMiddleware {
  const options = withDir(dir, more);
  const server = new ViewServer(options);

  async function answerTo(request: IncomingMessage): Promise<Answer | undefined> {
    const { method = "GET", headers } = request;
    const { prefix } = server;
    const under = (start: string): Promise<Answer | undefined> =>
      server.answer(method, pathOf(request), (name) => headers[name]?.toString(), start);
    const { path, isOwn } = mountOf(request, middleware);
    if (path.endsWith(prefix)) return under("");
    if (options.prefix !== undefined && path && prefix.startsWith(`${path}/`))
      return (await under(prefix.slice(path.length))) ?? under(prefix);
    if (options.prefix !== undefined || isOwn === false) return under(prefix);

    // Where the path may be an app's, its pages must get through.
    const isPage = !isOwn && headers.accept?.includes("text/html");
    const direct = isPage ? undefined : await under("");
    if (direct && direct.status !== 404 && (isOwn || direct.status < 400)) return direct;
    return (await under(prefix)) ?? (isOwn ? direct : undefined);
  }

  const middleware: ViewMiddleware = (request, response, next) => {
    answerTo(request)
      .then((answer) => (answer || !next ? send(response, answer ?? refusal(404)) : next()))
      .catch((error: Error) => (next ? next(error) : response.destroy(error)));
  };
  return middleware;
}

export function pathOf({ url = "" }: IncomingMessage): string {
  // A request through a proxy may have the whole URL for its target.
  return url.replace(/^https?:\/\/[^/?]*|\?.*/gis, "");
}

export function send(response: ServerResponse, { status, headers, body }: Answer): void {
  const earlier = response.getHeader("vary");
  response.writeHead(
    status,
    earlier && headers.vary ? { ...headers, vary: `${earlier}, ${headers.vary}` } : headers,
  );
  response.end(body);
}
