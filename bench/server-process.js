// The server under load, in a process of its own. It answers each message with its heap size.
import express from "express";
import { viewMiddleware } from "../dist/server/index.js";

const [kind, dir] = process.argv.slice(2);
const handler =
  kind === "static" ? express.static(dir) : viewMiddleware(dir, { cache: kind === "cached" });
const server = express()
  .use("/views", handler)
  .listen(0, "127.0.0.1", () => process.send(server.address().port));

process.on("message", () => {
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  process.send(heapUsed + external);
});
