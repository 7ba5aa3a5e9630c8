import type { ServerResponse } from "node:http";
import { report } from "../core/errors.js";
import { cancellable } from "../core/promises.js";
import type { Streamer } from "../engine/stream.js";

/** Express's `compression` adds `flush`, and holds what is written until that is called. */
type Response = ServerResponse & { flush?(): void };

const GONE = new DOMException("The reader has gone.", "AbortError");

/** Node buffers what a slow reader has not taken, which is at most the page. */
export async function sendPage(
  response: Response,
  render: Streamer,
  signal: AbortSignal | undefined,
): Promise<void> {
  let hasBegun = false;
  let stop = (): void => {};
  const write: Parameters<Streamer>[0] = (text, piece) => {
    if (!response.headersSent && !response.hasHeader("content-type"))
      response.setHeader("content-type", "text/html; charset=utf-8");
    hasBegun = true;
    if (piece?.isWhole) return void response.end(text);
    response.write(text);
    response.flush?.();
  };

  try {
    await cancellable((controller) => {
      stop = (): void => controller.abort(GONE);
      if (response.destroyed) stop();
      response.once("close", stop);
      return render(write, controller.signal);
    }, signal);
    if (!response.writableEnded) write("", { isWhole: true });
  } catch (error) {
    if (error === GONE) return;
    if (!hasBegun) throw error;
    cut(response);
    if (!signal?.aborted) report(error);
  } finally {
    response.off("close", stop);
  }
}

/** Ends an answer so that no reader or cache takes it for whole. */
function cut(response: ServerResponse): void {
  const { socket, req } = response;
  // In HTTP/1.0, which nginx speaks to its upstream, a closed connection is how a whole answer ends.
  if (req?.httpVersion === "1.0" && socket && !("encrypted" in socket) && socket.remotePort)
    socket.resetAndDestroy();
  // HTTP/2 needs an error to reset the stream with.
  else response.destroy(req?.httpVersionMajor === 2 ? new Error("The page failed.") : undefined);
}
