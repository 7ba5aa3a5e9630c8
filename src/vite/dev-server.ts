import { join } from "node:path";
import type { ViteDevServer } from "vite";
import { messageOf } from "../core/errors.js";
import { extensionOf } from "../core/names.js";
import { pathInside } from "../folder/folder.js";
import { viewMiddleware } from "../server/middleware.js";
import { type CheckOptions, check } from "../tooling/check.js";

// An editor saves in several steps, and a checkout changes many files at once.
const SETTLE_MS = 30;

/** Serves the views from Vite's server, and tells open pages of each edit and each fault. */
export function serveViews(
  server: ViteDevServer,
  dir: string,
  prefix: string,
  options: CheckOptions,
): void {
  let timer: NodeJS.Timeout | undefined;
  let checks = 0;

  async function showProblem(): Promise<void> {
    const turn = ++checks;
    try {
      const [problem] = (await check(dir, options)).problems;
      if (!problem || turn !== checks) return;
      const { line, column, message } = problem;
      const file = join(dir, problem.file);
      server.ws.send({
        type: "error",
        err: { plugin: "viewhound", message, stack: "", id: file, loc: { file, line, column } },
      });
    } catch (error) {
      server.config.logger.error(`[viewhound] ${dir}: ${messageOf(error)}`);
    }
  }

  server.middlewares.use(viewMiddleware(dir, { ...options, prefix, cache: false }));
  server.ws.on("viewhound:check", showProblem);
  server.watcher.add(dir).on("all", (_event, file) => {
    if (!file.endsWith(extensionOf(options)) || pathInside(dir, file) === undefined) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      server.ws.send("viewhound:update");
      showProblem();
    }, SETTLE_MS);
  });
}
