import { type Dirs, withDir } from "../folder/view-folder.js";
import { refusal } from "./answer.js";
import { type ServerConfig, ViewServer } from "./view-server.js";

/** Serves a folder of views to a fetch-style server: a pack to viewhound, plain text to others. */
export function viewHandler(
  dir: Dirs | ServerConfig,
  options?: ServerConfig,
): (request: Request) => Promise<Response> {
  const server = new ViewServer(withDir(dir, options));
  return async ({ method, url, headers }) => {
    const answer =
      (await server.answer(
        method,
        new URL(url).pathname,
        (name) => headers.get(name) ?? undefined,
      )) ?? refusal(404);
    // workerd takes `content-encoding` as an order to compress, unless told that this is done.
    const init = { ...answer, encodeBody: "manual" };
    return new Response(method === "HEAD" ? null : (answer.body as BodyInit), init);
  };
}
