import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import express from "express";
import { expressEngine } from "viewhound/server";
import { globalsFor, LANGUAGES } from "../src/language.js";
import config from "../viewhound.config.js";
import { api, remember, visitOf } from "./api.js";
import { basketOf, search } from "./catalog.js";

const app = express().engine("tpl", expressEngine(config)).set("view engine", "tpl");
const server = createServer(app);

if (process.argv.includes("--production")) {
  const built = JSON.parse(readFileSync("dist/.vite/manifest.json", "utf8"));
  app.locals.scripts = [built["src/main.js"].file];
  app.locals.style = built["src/style.css"].file;
  app.enable("view cache").use(express.static("dist", { immutable: true, maxAge: "1y" }));
} else {
  const vite = await import("vite");
  const options = { server: { middlewareMode: true, hmr: { server } }, appType: "custom" };
  app.locals.scripts = ["@vite/client", "src/main.js"];
  app.locals.style = "src/style.css";
  app.use((await vite.createServer(options)).middlewares);
}

app.use("/api", api);

app.get("/", (request, response) => {
  const visit = visitOf(request);
  const asked = [
    request.query.language,
    visit.get("language"),
    request.acceptsLanguages(LANGUAGES),
  ];
  const language = asked.find((one) => LANGUAGES.includes(one)) ?? "en";
  const q = `${request.query.q ?? ""}`;
  visit.set("language", language);
  remember(response, visit);
  response.render("page", {
    q,
    teas: search(q, language),
    basket: basketOf(visit),
    globals: globalsFor(language),
  });
});

server.listen(process.env.PORT ?? 3000, "127.0.0.1", () => {
  console.log(`The shop is at http://127.0.0.1:${server.address().port}/`);
});
