import { resolve } from "node:path";
import type { Connect, ViteDevServer } from "vite";
import { messageOf } from "../core/errors.js";
import { pathInside } from "../folder/folder.js";
import { ViewFolder } from "../folder/view-folder.js";
import { viewMiddleware } from "../server/middleware.js";
import { wantsPack } from "../server/request.js";
import { type CheckOptions, type Problem, Survey } from "../tooling/check.js";
import type { Update } from "./hot.js";

// An editor saves in several steps, and a checkout changes many files at once.
const SETTLE_MS = 30;

/**
 * Serves the views from Vite's server, and tells open pages of each edit and each fault. The
 * returned function is to run once Vite has added its own middleware.
 */
export function serveViews(
  server: ViteDevServer,
  prefix: string,
  options: CheckOptions,
): () => void {
  const { folders, extension, label } = new ViewFolder(options);
  const { base, logger } = server.config;
  /** The pages that can repeat their renders. */
  const listening = new WeakSet<object>();
  let timer: NodeJS.Timeout | undefined;

  function firstProblem(): Problem | undefined {
    try {
      return new Survey(options).problems[0];
    } catch (error) {
      logger.error(`[viewhound] ${label}: ${messageOf(error)}`);
      return undefined;
    }
  }

  function show(problem: Problem | undefined): void {
    if (!problem) return;
    const { line, column, message } = problem;
    const file = resolve(problem.file);
    server.ws.send({
      type: "error",
      err: { plugin: "viewhound", message, stack: "", id: file, loc: { file, line, column } },
    });
  }

  function announceEdit(): void {
    const problem = firstProblem();
    // A reload would end on the server's error page, which hears of no mending.
    const update: Update = {
      isSound: !problem,
      isBehindServer: !!server.config.server.middlewareMode,
    };
    server.ws.send("viewhound:update", update);
    for (const client of problem ? [] : server.ws.clients)
      if (!listening.has(client)) client.send({ type: "full-reload" });
    show(problem);
  }

  server.ws.on("viewhound:check", (_data, client) => {
    listening.add(client);
    show(firstProblem());
  });
  server.watcher.add(folders.map(({ path }) => path)).on("all", (_event, file) => {
    if (!file.endsWith(extension) || !folders.some(({ path }) => pathInside(path, file))) return;
    clearTimeout(timer);
    timer = setTimeout(announceEdit, SETTLE_MS);
  });

  const views = viewMiddleware({ ...options, prefix: base + prefix, cache: false });
  const middleware: Connect.NextHandleFunction = (request, response, next) =>
    // With no prefix, the site's own files may have the extension too.
    prefix || wantsPack(request.headers.accept) ? views(request, response, next) : next();
  server.middlewares.use(middleware);
  return () => moveBehindGuards(server.middlewares.stack, middleware);
}

/** Vite 6 adds its checks of the origin and the host after the middleware of plugins. */
function moveBehindGuards(stack: Connect.ServerStackItem[], middleware: unknown): void {
  const ours = stack.findIndex(({ handle }) => handle === middleware);
  const lastGuard = stack.findLastIndex(({ handle }) =>
    /^(cors|(vite)?host(check|validation))Middleware/i.test((handle as { name: string }).name),
  );
  if (lastGuard > ours) stack.splice(lastGuard, 0, ...stack.splice(ours, 1));
}
