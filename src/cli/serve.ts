import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { extensionOf } from "../core/names.js";
import { Folder } from "../folder/folder.js";
import { viewMiddleware } from "../server/middleware.js";
import { type Command, existingFolder, UsageError } from "./command.js";
import { optionsOf } from "./options.js";
import { servePublic } from "./public.js";

const GRACE_MS = 2000;

export const serve: Command = {
  usage: "serve [dir]",
  summary: "Serve the views at /views, each with its partials in one answer.",
  flags: ["port", "host", "cors", "public"],
  async run(argument, flags) {
    const { port = "3000", host = "127.0.0.1", cors } = flags;
    if (!/^\d+$/.test(port) || Number(port) > 65_535) throw new UsageError(`"${port}" is no port.`);
    const dir = await existingFolder(argument);
    const views = viewMiddleware(dir, { ...(await optionsOf(flags)), cors });
    const site =
      flags.public === undefined ? undefined : new Folder(await existingFolder(flags.public));

    const extension = extensionOf(flags);
    if ((await new Folder(dir).list(extension)).length === 0) {
      console.error(
        `viewhound: "${dir}" has no ${extension} files yet. For others, set --extension.`,
      );
    }

    const server = createServer((request, response) => {
      const next =
        site &&
        ((): unknown => servePublic(site, request, response).catch(() => response.destroy()));
      views(request, response, next);
    });
    await once(server.listen(Number(port), host), "listening").catch(
      (error: NodeJS.ErrnoException) => {
        throw error.code === "EADDRINUSE"
          ? new Error(`Port ${port} is in use. Choose another with --port.`)
          : error;
      },
    );

    const closed = closeOnSignal(server);
    const origin = `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
    if (site) console.log(`Serving ${flags.public} at ${origin}/`);
    console.log(`Serving ${dir} at ${origin}/views/`);
    await closed;
    return 0;
  },
};

/** Answers that are under way get a moment to finish. */
function closeOnSignal(server: Server): Promise<unknown> {
  const close = (): void => {
    server.close();
    setTimeout(() => server.closeAllConnections(), GRACE_MS).unref();
  };
  process.once("SIGTERM", close).once("SIGINT", close);
  return once(server, "close");
}
