import { accessSync, constants } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { extname } from "node:path";
import sirv from "sirv";
import { type Folder, pathInside, real } from "../folder/folder.js";
import { notice, refusal } from "../server/answer.js";
import { pathOf, send } from "../server/middleware.js";
import { decodePath } from "../server/request.js";

const TEXT_TYPES: Record<string, string> = { ".css": "css", ".js": "javascript", ".txt": "plain" };

/** Serves the pages and scripts around the views. sirv would follow any link, so the folder decides. */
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
  // sirv leaves the error of a stream unhandled, which would end the process.
  accessSync(found.path, constants.R_OK);
  if (!isPlainRange(request.headers.range)) delete request.headers.range;
  const type = TEXT_TYPES[extname(file)];
  if (type) response.setHeader("content-type", `text/${type}; charset=utf-8`);

  const root = real(folder.path) as string;
  request.url = encodeURI(`/${pathInside(root, found.path)}`);
  sirv(root, { dev: true, etag: true, extensions: [] })(request, response);
}

/** sirv misreads any other range, and a server is free to ignore one. */
function isPlainRange(range = ""): boolean {
  const [, start, end] = /^bytes=(\d+)-(\d*)$/.exec(range) ?? [];
  return Number(start) <= Number(end || Infinity);
}
