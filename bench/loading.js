import { execFileSync } from "node:child_process";
import { createHash, createPublicKey } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createSecureServer } from "node:http2";
import { join } from "node:path";
import { viewMiddleware } from "../dist/server/index.js";
import { buildOf } from "../dist/tooling/build.js";
import { Survey } from "../dist/tooling/check.js";
import { launchChromium } from "../scripts/browsers.js";
import { bundle } from "./browser.js";
import { filesOf, folderOf, SHAPES, TEXT } from "./folders.js";
import { inTurns, mapValues } from "./page/measure.js";
import { table, target } from "./report.js";

const LATENCY = 50;
// Each request also costs processor time. Round trips are counted where that is small beside them.
const COUNTING_LATENCY = 600;

/** The browser accepts a made-up certificate only by its key, and caches nothing without that. */
function certificate() {
  const dir = folderOf({});
  const [key, cert] = [join(dir, "key"), join(dir, "cert")];
  const subject = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"];
  execFileSync(
    "openssl",
    ["req", "-x509", "-nodes", "-newkey", "rsa:2048", "-keyout", key, "-out", cert, ...subject],
    { stdio: "ignore" },
  );
  const publicKey = createPublicKey(readFileSync(key)).export({ type: "spki", format: "der" });
  return {
    key: readFileSync(key),
    cert: readFileSync(cert),
    pin: createHash("sha256").update(publicKey).digest("base64"),
  };
}

/** `/<kind>/<visit>/<file>`: a new visit has a cold cache. */
async function host(partials, listen) {
  const plain = {
    ...filesOf(partials),
    ...filesOf(partials, ".njk", (name) => `{% include "${name}.njk" %}`),
    ...filesOf(partials, ".liquid", (name) => `{% include "${name}" %}`),
  };
  const dir = folderOf(plain);
  const { manifest, files: built } = buildOf(new Survey({ dir }));
  const files = new Map(built);
  const views = viewMiddleware(dir, { prefix: "/", cache: true });
  const site = { manifest, requests: 0, latency: LATENCY };
  site.server = listen((request, response) => {
    const [, kind, , ...segments] = request.url.replace(/\?.*/, "").split("/");
    const file = segments.join("/");
    if (!file)
      return response.writeHead(200, { "content-type": "text/html" }).end("<!doctype html>");
    site.requests++;
    setTimeout(() => {
      request.url = `/${file}`;
      if (kind === "server") return views(request, response);
      response.writeHead(200, {
        "cache-control": files.has(file) ? "max-age=31536000, immutable" : "no-cache",
      });
      response.end(files.get(file) ?? plain[file]);
    }, site.latency);
  });
  await once(site.server.listen(0, "127.0.0.1"), "listening");
  return site;
}

async function measure(browser, script, partials, scheme, listen) {
  const site = await host(partials, listen);
  const origin = `${scheme}://127.0.0.1:${site.server.address().port}`;
  const page = await browser.newPage();
  await page.goto(origin);
  await page.addScriptTag({ content: script });

  const expected = TEXT.replaceAll("{{title}}", "title").repeat(Object.keys(partials).length);
  const { manifest } = site;
  const cases = {
    "one bare fetch": { loader: "fetch" },
    "viewhound, view server": { loader: "viewhound", kind: "server" },
    "viewhound, manifest": { loader: "viewhound", manifest },
    "viewhound, manifest, return visit": { loader: "viewhound", manifest, isReturn: true },
    "viewhound, static host": { loader: "viewhound" },
    "all files by bare fetch, at once": { loader: "fetchAll", manifest },
    "a loader by hand": { loader: "byHand" },
    Nunjucks: { loader: "nunjucks" },
    LiquidJS: { loader: "liquid" },
  };
  let visit = 0;
  const requests = {};
  const sample =
    ({ kind = "static", isReturn, ...call }, name) =>
    async () => {
      const base = `${origin}/${kind}/${isReturn ? visit : ++visit}`;
      site.requests = 0;
      const { ms, html } = await page.evaluate((args) => globalThis.suite.load(args), {
        ...call,
        base,
      });
      if (!call.loader.startsWith("fetch") && html !== expected)
        throw new Error(`${name} disagrees: ${html}`);
      requests[name] = Math.max(requests[name] ?? 0, site.requests);
      return ms;
    };
  const times = await inTurns(mapValues(cases, sample), 5);
  const trips = {};
  site.latency = COUNTING_LATENCY;
  for (const [name, call] of Object.entries(cases)) {
    if (call.loader === "viewhound")
      trips[name] = { "round trips": Math.floor((await sample(call, name)()) / COUNTING_LATENCY) };
  }
  await page.close();
  site.server.close();
  return mapValues(times, (ms, name) => ({
    ms,
    "× fetch": ms / times["one bare fetch"],
    requests: requests[name],
    ...trips[name],
  }));
}

const { pin, ...tls } = certificate();
const browser = await launchChromium(`--ignore-certificate-errors-spki-list=${pin}`);
const script = await bundle("loading.js");
for (const [shape, partials] of Object.entries(SHAPES)) {
  const http1 = await measure(browser, script, partials, "http", createServer);
  const http2 = await measure(browser, script, partials, "https", (listener) =>
    createSecureServer(tls, listener),
  );
  table(`${shape}, HTTP/1.1, ${LATENCY} ms a response`, http1);
  table(`${shape}, HTTP/2, ${LATENCY} ms a response`, http2);
  const [, server, , , plain] = Object.values(http2);
  const depthOf = (name) => 1 + Math.max(0, ...partials[name].map(depthOf));
  target("view server: requests", server.requests, { atMost: 1 });
  target("view server: times one fetch", server["× fetch"], { atMost: 1.5 });
  for (const [protocol, rows] of Object.entries({ "HTTP/1.1": http1, "HTTP/2": http2 })) {
    const [, , manifest, returned] = Object.values(rows);
    target(`manifest, ${protocol}: requests`, manifest.requests, { atMost: 1 });
    target(`manifest, ${protocol}: times one fetch`, manifest["× fetch"], { atMost: 1.3 });
    target(`manifest, ${protocol}: requests on a return visit`, returned.requests, { atMost: 0 });
    target(`manifest, ${protocol}: ms of a return visit`, returned.ms, { atMost: 20 });
  }
  target("static host: round trips", plain["round trips"], { atMost: depthOf("t0") });
}
await browser.close();
