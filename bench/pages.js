import { fork } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import autocannon from "autocannon";
import { folderOf } from "./folders.js";
import { inTurns, mapValues, median } from "./page/measure.js";
import { post } from "./page/workloads.js";
import { table, target } from "./report.js";

const dir = folderOf({
  "layouts/main.hbs": "<!doctype html><title>{{title}}</title><body>{{{body}}}</body>",
  "post.hbs": post.templates.main,
  "partials/comment.hbs": post.templates.comment,
  "partials/author.hbs": post.templates.author,
  "slow.hbs": "<p>{{a}}<p>{{b}}<p>{{c}}",
});
const KINDS = [
  "express-handlebars",
  "expressEngine, Handlebars",
  "pageRenderer, Handlebars",
  "pageRenderer, Mustache",
];

const sites = {};
for (const kind of KINDS) {
  const child = fork(new URL("pages-process.js", import.meta.url), [kind, dir]);
  sites[kind] = { child, url: `http://127.0.0.1:${(await once(child, "message"))[0]}/` };
}

const pageOf = async ({ url }) => (await (await fetch(url)).text()).replace(/\s/g, "");
for (const site of Object.values(sites))
  if ((await pageOf(site)) !== (await pageOf(sites[KINDS[0]])))
    throw new Error("The pages differ.");

const load = async ({ url }) => {
  const { requests, errors, non2xx } = await autocannon({ url, connections: 32, duration: 2 });
  if (errors + non2xx > 0) throw new Error(`${errors + non2xx} requests failed.`);
  return requests.average;
};
const rates = await inTurns(
  mapValues(sites, (site) => () => load(site)),
  5,
);
table(
  "A page of 20 comments in a layout, in Express on loopback",
  mapValues(rates, (rate) => ({ "requests/s": rate })),
);
for (const kind of KINDS.slice(1))
  target(`${kind}: times as fast as express-handlebars`, rates[kind] / rates[KINDS[0]], {
    atLeast: 1,
  });

const visits = [];
for (let i = 0; i < 21; i++) {
  const start = performance.now();
  const [response] = await once(get(`${sites[KINDS[3]].url}slow`), "response");
  await once(response, "readable");
  const first = performance.now() - start;
  await once(response.resume(), "end");
  visits.push([first, performance.now() - start]);
}
console.log("\nA streamed page with three queries of 100 ms");
target("ms to the first byte", median(visits.map(([first]) => first)), { atMost: 10 });
target("ms to the last byte", median(visits.map(([, last]) => last)), { atMost: 115 });
for (const { child } of Object.values(sites)) child.kill();
