import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import express from "express";
import { api } from "./api.js";
import { site } from "./pages.js";

const app = express();
const server = createServer(app);

if (process.argv.includes("--production")) {
  const built = JSON.parse(readFileSync("dist/.vite/manifest.json", "utf8"));
  app.locals.scripts = [built["src/main.js"].file];
  app.locals.style = built["src/style.css"].file;
  app.use(express.static("dist", { immutable: true, maxAge: "1y" }));
} else {
  const vite = await import("vite");
  const options = { server: { middlewareMode: true, hmr: { server } }, appType: "custom" };
  app.locals.scripts = ["@vite/client", "src/main.js"];
  app.locals.style = "src/style.css";
  app.use((await vite.createServer(options)).middlewares);
}

app.use("/api", api).use(site);

server.listen(process.env.PORT ?? 3000, "127.0.0.1", () => {
  console.log(`The shop is at http://127.0.0.1:${server.address().port}/`);
});
