import type { IncomingMessage, ServerResponse } from "node:http";
import { type Dirs, withDir } from "../folder/view-folder.js";
import { type Answer, refusal } from "./answer.js";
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

  return (request, response, next) => {
    const { method = "GET", headers, baseUrl } = request as IncomingMessage & { baseUrl?: string };
    const path = pathOf(request);
    // Express takes the path that a middleware is mounted at off the URL.
    const isMountedAtPrefix =
      baseUrl &&
      (baseUrl.endsWith(server.prefix) ||
        !(options.prefix || path.startsWith(`${server.prefix}/`)));

    server
      .answer(
        method,
        path,
        (name) => headers[name]?.toString(),
        isMountedAtPrefix ? "" : server.prefix,
      )
      .then((answer) => (answer || !next ? send(response, answer ?? refusal(404)) : next()))
      .catch((error: Error) => (next ? next(error) : response.destroy(error)));
  };
}

export function pathOf({ url = "" }: IncomingMessage): string {
  return url.replace(/\?.*/s, "");
}

export function send(response: ServerResponse, { status, headers, body }: Answer): void {
  const earlier = response.getHeader("vary");
  response.writeHead(
    status,
    earlier && headers.vary ? { ...headers, vary: `${earlier}, ${headers.vary}` } : headers,
  );
  response.end(body);
}
