import { resolve } from "node:path";
import type { ViteDevServer } from "vite";
import { messageOf } from "../core/errors.js";
import { pathInside } from "../folder/folder.js";
import { ViewFolder } from "../folder/view-folder.js";
import { viewMiddleware } from "../server/middleware.js";
import { type CheckOptions, Survey } from "../tooling/check.js";

// An editor saves in several steps, and a checkout changes many files at once.
const SETTLE_MS = 30;

/** Serves the views from Vite's server, and tells open pages of each edit and each fault. */
export function serveViews(server: ViteDevServer, prefix: string, options: CheckOptions): void {
  let timer: NodeJS.Timeout | undefined;
  const { folders, extension, label } = new ViewFolder(options);

  function showProblem(): void {
    try {
      const [problem] = new Survey(options).problems;
      if (!problem) return;
      const { line, column, message } = problem;
      const file = resolve(problem.file);
      server.ws.send({
        type: "error",
        err: { plugin: "viewhound", message, stack: "", id: file, loc: { file, line, column } },
      });
    } catch (error) {
      server.config.logger.error(`[viewhound] ${label}: ${messageOf(error)}`);
    }
  }

  server.middlewares.use(viewMiddleware({ ...options, prefix, cache: false }));
  server.ws.on("viewhound:check", showProblem);
  server.watcher.add(folders.map(({ path }) => path)).on("all", (_event, file) => {
    if (!file.endsWith(extension) || !folders.some(({ path }) => pathInside(path, file))) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      server.ws.send("viewhound:update");
      showProblem();
    }, SETTLE_MS);
  });
}
