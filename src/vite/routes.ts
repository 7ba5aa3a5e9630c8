import type { Connect } from "vite";
import { normalizeName } from "../core/names.js";
import { withBody } from "../server/answer.js";
import { pathOf, send, viewMiddleware } from "../server/middleware.js";
import { wantsPack } from "../server/request.js";
import { Survey } from "../tooling/check.js";
import type { Config } from "../tooling/config.js";
import { HINT_PATH } from "./advice.js";
import { MODULE_PATH, servedModule } from "./precompile.js";

/** What Vite's server answers for us: the views, as text or as modules, and why a name is missing. */
export function developmentRoutes(
  base: string,
  prefix: string,
  options: Config,
): Connect.NextHandleFunction {
  const views = viewMiddleware({ ...options, prefix: base + prefix, cache: false });

  function hintFor(name: string, from: string | null): string {
    const survey = new Survey(options);
    const exists = survey.files.has(name);
    return JSON.stringify({ exists, hint: exists ? "" : survey.hint(name, from || undefined) });
  }

  return (request, response, next) => {
    const path = pathOf(request);
    if (path === base + HINT_PATH || path === base + MODULE_PATH) {
      const query = new URLSearchParams(request.url?.replace(/^[^?]*/, ""));
      const name = normalizeName(query.get("name") ?? "");
      const [type, body] =
        path === base + HINT_PATH
          ? ["application/json", hintFor(name, query.get("from"))]
          : ["text/javascript", servedModule(new Survey(options), name)];
      send(response, withBody(200, type, Buffer.from(body), { "cache-control": "no-store" }));
    } else if (prefix || wantsPack(request.headers.accept)) {
      views(request, response, next);
    } else {
      // With no prefix, the site's own files may have the extension too.
      next();
    }
  };
}
