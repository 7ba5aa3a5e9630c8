import { Liquid } from "liquidjs";
import Mustache from "mustache";
import nunjucks from "nunjucks";
import { RenderingEngine, ViewResolver } from "../../dist/index.js";

const data = { title: "title" };
const viewhound = (options) =>
  new RenderingEngine(new ViewResolver(options)).renderToString("t0", data);

const LOADERS = {
  fetch: async (base) => (await fetch(`${base}/t0.tpl`)).text(),
  fetchAll: (base, { templates }) =>
    Promise.all(
      Object.values(templates).map(async ({ file }) => (await fetch(`${base}/${file}`)).text()),
    ),
  viewhound: (baseUrl, manifest) => viewhound({ baseUrl, manifest }),
  async byHand(base) {
    const texts = {};
    const load = async (name) => {
      texts[name] = await (await fetch(`${base}/${name}.tpl`)).text();
      await Promise.all(
        [...texts[name].matchAll(/\{\{> (\w+)\}\}/g)].map((match) => load(match[1])),
      );
    };
    await load("t0");
    return Mustache.render(texts.t0, data, texts);
  },
  nunjucks: (base) =>
    new Promise((resolve, reject) => {
      const environment = new nunjucks.Environment(
        new nunjucks.WebLoader(base, { async: true, useCache: true }),
      );
      environment.render("t0.njk", data, (error, html) => (error ? reject(error) : resolve(html)));
    }),
  liquid: (base) =>
    new Liquid({ root: `${base}/`, extname: ".liquid", cache: true }).renderFile("t0", data),
};

export async function load({ loader, base, manifest }) {
  const start = performance.now();
  const html = await LOADERS[loader](base, manifest);
  return { ms: performance.now() - start, html };
}
