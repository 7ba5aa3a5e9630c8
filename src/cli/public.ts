import { createReadStream } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { lookup } from "mrmime";
import type { Folder } from "../folder/folder.js";
import { notice, refusal } from "../server/answer.js";
import { pathOf, send } from "../server/middleware.js";
import { decodePath } from "../server/request.js";

/** Serves the pages and scripts around the views, under the same rules of what may be reached. */
export async function servePublic(
  folder: Folder,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { method } = request;
  if (method !== "GET" && method !== "HEAD") return send(response, refusal(405));
  const path = decodePath(pathOf(request));
  if (path === undefined) return send(response, refusal(400));

  const file = path.slice(1).replace(/(?<=^|\/)$/, "index.html");
  const found = folder.find(file);
  if (!found) {
    const isFolder = folder.find(`${file}/index.html`);
    const location = `${pathOf(request)}/`;
    return send(response, isFolder ? notice(302, "Add a slash.", { location }) : refusal(404));
  }
  const type = lookup(file) ?? "application/octet-stream";
  response.writeHead(200, {
    "content-type": type.startsWith("text/") ? `${type}; charset=utf-8` : type,
    "content-length": found.size,
    "cache-control": "no-cache",
  });
  await pipeline(createReadStream(found.path), response);
}
