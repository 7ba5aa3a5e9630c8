import { resolve } from "node:path";
import type { Connect, ViteDevServer } from "vite";
import { messageOf } from "../core/errors.js";
import { pathInside } from "../folder/folder.js";
import { type Problem, Survey } from "../tooling/check.js";
import { refreshTypes, typesFilesIn } from "../tooling/types.js";
import { adviseOnData } from "./advice.js";
import type { Update } from "./hot.js";
import { developmentRoutes } from "./routes.js";
import type { Settings } from "./settings.js";

// An editor saves in several steps, and a checkout changes many files at once.
const SETTLE_MS = 30;

/**
 * Serves the views from Vite's server, and tells open pages of each edit and each fault. The
 * returned function is to run once Vite has added its own middleware.
 */
export function serveViews(server: ViteDevServer, settings: Settings): () => void {
  const { options } = settings;
  const { folders, extension, label } = settings.views;
  const { root, logger } = server.config;
  /** The pages that can repeat their renders. */
  const listening = new WeakSet<object>();
  let timer: NodeJS.Timeout | undefined;

  const complain = (error: unknown): void =>
    logger.error(`[viewhound] ${label}: ${messageOf(error)}`);

  /** Reads the views, brings their types up to date, and gives the first problem. */
  function review(): Problem | undefined {
    try {
      const survey = new Survey(options);
      refreshTypes(root, survey, options).catch(complain);
      return survey.problems[0];
    } catch (error) {
      complain(error);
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
    const problem = review();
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

  // Without types to bring up to date, the views need not be read before a page asks.
  if (typesFilesIn(root).length > 0) review();
  server.ws.on("viewhound:check", (_data, client) => {
    listening.add(client);
    show(review());
  });
  server.watcher.add(folders.map(({ path }) => path)).on("all", (_event, file) => {
    if (!file.endsWith(extension) || !folders.some(({ path }) => pathInside(path, file))) return;
    clearTimeout(timer);
    timer = setTimeout(announceEdit, SETTLE_MS);
  });

  const middleware = developmentRoutes(server.config, settings);
  server.middlewares.use(middleware);
  return () => moveBehindGuards(server.middlewares.stack, middleware);
}

/** Has the renders of this process warn of their data as a page's do, until the server closes. */
export function adviseInNode(server: ViteDevServer, extension: string): void {
  const stop = adviseOnData(extension);
  const { close } = server;
  server.close = () => {
    stop();
    return close();
  };
}

/** Vite 6 adds its checks of the origin and the host after the middleware of plugins. */
function moveBehindGuards(stack: Connect.ServerStackItem[], middleware: unknown): void {
  const ours = stack.findIndex(({ handle }) => handle === middleware);
  const lastGuard = stack.findLastIndex(({ handle }) =>
    /^(cors|(vite)?host(check|validation))Middleware/i.test((handle as { name: string }).name),
  );
  if (lastGuard > ours) stack.splice(lastGuard, 0, ...stack.splice(ours, 1));
}
