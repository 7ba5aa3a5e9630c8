import type { IncomingMessage, ServerResponse } from "node:http";
import sendFile from "send";
import type { Folder } from "../folder/folder.js";
import { notice, refusal } from "../server/answer.js";
import { pathOf, send } from "../server/middleware.js";
import { decodePath } from "../server/request.js";

/** Serves the pages and scripts around the views. `send` would follow any link, so the folder decides. */
export async function servePublic(
  folder: Folder,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { method, url = "" } = request;
  if (method !== "GET" && method !== "HEAD") return send(response, refusal(405));
  const path = decodePath(pathOf(request));
  if (path === undefined) return send(response, refusal(400));

  const file = path.slice(1).replace(/(?<=^|\/)$/, "index.html");
  const found = folder.find(file);
  if (!found) {
    const isFolder = folder.find(`${file}/index.html`);
    const location = url.replace(/\?|$/, "/$&");
    return send(response, isFolder ? notice(302, "Add a slash.", { location }) : refusal(404));
  }
  if (!isPlainRange(request.headers.range)) delete request.headers.range;
  // `fetch` adds no-cache to a conditional request. That is meant for caches, but `send` would obey.
  delete request.headers["cache-control"];
  response.setHeader("cache-control", "no-cache");
  // The path is absolute, and a folder above the site may well start with a dot.
  sendFile(request, encodeURIComponent(found.entry), { dotfiles: "allow" }).pipe(response);
}

/** A server is free to ignore a range, and a browser needs no other kind. */
function isPlainRange(range = ""): boolean {
  const [, start, end] = /^bytes=(\d+)-(\d*)$/.exec(range) ?? [];
  return Number(start) <= Number(end || Infinity);
}
