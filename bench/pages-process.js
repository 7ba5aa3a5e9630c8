// A site under load, in a process of its own.
import { setTimeout as sleep } from "node:timers/promises";
import express from "express";
import { engine } from "express-handlebars";
import { handlebars } from "../dist/providers/handlebars/index.js";
import { expressEngine, pageRenderer } from "../dist/server/index.js";
import { postData } from "./page/workloads.js";

const [kind, dir] = process.argv.slice(2);
const provider = kind.includes("Mustache") ? undefined : handlebars();
const config = {
  dir,
  extension: ".hbs",
  layoutsDir: "layouts",
  partialsDir: "partials",
  provider,
  cache: true,
};
const pages = pageRenderer(config);
const data = postData(20);
const isTheirs = kind === "express-handlebars";

const server = express()
  .engine("hbs", isTheirs ? engine({ extname: ".hbs" }) : expressEngine(config))
  .set("views", dir)
  .enable("view cache")
  // pageRenderer makes none, so nobody is timed with one.
  .disable("etag")
  .get("/", (_, response) =>
    kind.startsWith("pageRenderer")
      ? pages.send(response, "post", data)
      : response.render("post.hbs", { ...data }),
  )
  .get("/slow", (_, response) =>
    pages.send(response, "slow", { a: sleep(100, "a"), b: sleep(100, "b"), c: sleep(100, "c") }),
  )
  .listen(0, "127.0.0.1", () => process.send(server.address().port));
