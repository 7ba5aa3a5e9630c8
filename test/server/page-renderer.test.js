import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { Readable } from "node:stream";
import { getRequestListener } from "@hono/node-server";
import compression from "compression";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import Koa from "koa";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { handlebars } from "../../src/providers/handlebars/index.js";
import { expressEngine, pageRenderer } from "../../src/server/index.js";
import { folderOf, listen } from "../support/node.js";
import { deferred, tick } from "../support/views.js";

const VIEWS = {
  "layouts/main.tpl": "<head>{{title}}</head>{{{body}}}<end>\n",
  "layouts/other.tpl": "[{{{body}}}]",
  "page.tpl": "<form>{{#rows}}<p>{{.}}{{/rows}}",
};
const type = "text/html; charset=utf-8";
const pagesOf = (options) =>
  pageRenderer({ dir: folderOf(VIEWS), layoutsDir: "layouts", ...options });

function logged() {
  const error = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => error.mockRestore());
  return error.mock.calls;
}

/** Each gives a listener that streams the page with the data of `dataOf`. */
const SERVERS = {
  node: (pages, dataOf) => (_, response) =>
    pages.send(response, "page", dataOf).catch(() => response.writeHead(500).end()),
  "Express with compression": (pages, dataOf) =>
    express()
      .use(compression({ threshold: 0 }))
      .get("/", (_, response, next) => pages.send(response, "page", dataOf).catch(next)),
  Koa: (pages, dataOf) =>
    new Koa()
      .use(async (context) => {
        context.body = Readable.fromWeb(await pages.stream("page", dataOf));
        context.type = type;
      })
      .callback(),
  async Fastify(pages, dataOf) {
    const app = Fastify().get("/", async (_, reply) => {
      const page = await pages.stream("page", dataOf);
      return reply.type(type).send(page);
    });
    await app.ready();
    return app.routing;
  },
  Hono: (pages, dataOf) =>
    getRequestListener(
      new Hono().get("/", async (context) =>
        context.body(await pages.stream("page", dataOf), 200, { "content-type": type }),
      ).fetch,
      { overrideGlobalObjects: false },
    ),
};

describe.each(Object.keys(SERVERS))("in %s", (name) => {
  async function visit(rows, options) {
    const seen = {};
    const dataOf = ({ signal }) => Object.assign(seen, { signal }) && { title: "T", rows: rows() };
    const { origin } = await listen(await SERVERS[name](pagesOf(options), dataOf));
    const response = await fetch(origin);
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    const until = async (end) => {
      let text = "";
      while (!text.endsWith(end)) {
        const { value, done } = await reader.read();
        if (done) return `${text} (whole)`;
        text += value;
      }
      return text;
    };
    return { response, reader, until, seen };
  }

  test.each([
    ["Mustache", undefined, "\n"],
    ["Handlebars", handlebars({ async: true }), ""],
  ])(
    "the layout's head leaves before the first promise settles, in %s",
    async (_, provider, end) => {
      const query = deferred();
      const { response, until } = await visit(() => query.promise, { provider });
      expect([response.headers.get("content-type"), await until("<form>")]).toEqual([
        type,
        "<head>T</head><form>",
      ]);
      query.resolve(["é"]);
      expect(await until("never")).toBe(`<p>é<end>${end} (whole)`);
    },
  );

  test("a failure before the first byte is the app's 500", async () => {
    logged();
    expect((await visit(() => Promise.reject(new Error("down")))).response.status).toBe(500);
  });

  test("a later failure cuts the connection", async () => {
    logged();
    const query = deferred();
    const { until } = await visit(() => query.promise);
    await until("<form>");
    query.reject(new Error("down"));
    await expect(until("never")).rejects.toThrow("terminated");
  });

  test("a reader that goes away cancels the render", async () => {
    logged();
    const { until, reader, seen } = await visit(() => deferred().promise);
    await until("<form>");
    await reader.cancel();
    await expect.poll(() => seen.signal.aborted).toBe(true);
  });
});

test("a late failure is logged once, and resets a connection of HTTP/1.0, where an end looks whole", async () => {
  const [errors, query, pages] = [logged(), deferred(), pagesOf()];
  let sent;
  const { server } = await listen((_, response) => {
    sent = pages.send(response, "page", { rows: query.promise });
  });
  const socket = connect(server.address().port, "127.0.0.1");
  socket.write("GET / HTTP/1.0\r\n\r\n");
  await once(socket, "data");
  query.reject(new Error("down"));
  expect([(await once(socket, "error"))[0].code, await sent]).toEqual(["ECONNRESET", undefined]);
  expect(errors).toEqual([
    [expect.objectContaining({ code: "render-failed", view: "page", line: 1 })],
  ]);
});

test("a reader that reads nothing holds no more than the page, and leaves no listener", async () => {
  const pages = pagesOf();
  const rows = Array.from({ length: 200 }, () => tick().then(() => "x".repeat(50_000)));
  const held = deferred();
  const { server } = await listen(async (_, response) => {
    const before = response.listenerCount("close");
    await pages.send(response, "page", { rows });
    held.resolve([response.writableLength < 10_020_000, response.listenerCount("close") - before]);
  });
  const socket = connect(server.address().port, "127.0.0.1").pause();
  onTestFinished(() => socket.destroy());
  socket.write("GET / HTTP/1.1\r\nHost: a\r\n\r\n");
  expect(await held.promise).toEqual([true, 0]);
});

test("a page with no promise is sent with its length, and the app's status and type", async () => {
  const pages = pagesOf();
  const { origin } = await listen(
    express().use((_, response) =>
      pages.send(response.status(404).type("txt"), "page", {}, { layout: false }),
    ),
  );
  const response = await fetch(origin);
  const { status, headers } = response;
  expect([
    status,
    headers.get("content-length"),
    headers.get("content-type"),
    await response.text(),
  ]).toEqual([404, "6", "text/plain; charset=utf-8", "<form>"]);
});

test("the option chooses the layout, and no key of the data does", async () => {
  class Post {
    #title = "T";
    layout = "other";
    title() {
      return this.#title;
    }
  }
  const pages = pagesOf();
  expect([
    await pages.render("page", new Post()),
    await pages.render("page", async () => ({ rows: [1] }), { layout: "other" }),
    await pages.render("page", undefined, { globals: { title: "G" } }),
    await pageRenderer(folderOf(VIEWS)).render("page", {}, { layout: "layouts/other" }),
  ]).toEqual([
    "<head>T</head><form><end>\n",
    "[<form><p>1]",
    "<head>G</head><form><end>\n",
    "[<form>]",
  ]);
  await expect(pages.stream("page", {}, { layout: "none" })).rejects.toMatchObject({
    code: "not-found",
  });
  await expect(pages.stream("page", {}, { signal: AbortSignal.abort("no") })).rejects.toBe("no");
});

test.each([
  [undefined, "new"],
  [true, "<form>"],
])("with cache: %s, an edit shows as %s", async (cache, html) => {
  const dir = folderOf(VIEWS);
  const pages = pageRenderer({ dir, cache });
  await pages.render("page");
  writeFileSync(join(dir, "page.tpl"), "new");
  expect(await pages.render("page")).toBe(html);
});

test("res.render waits for promises too", async () => {
  const app = express()
    .engine("tpl", expressEngine({ layoutsDir: "layouts" }))
    .set("views", folderOf(VIEWS));
  const locals = { title: Promise.resolve("T"), rows: async () => [1] };
  const html = await new Promise((done) =>
    app.render("page.tpl", locals, (error, out) => done(error ?? out)),
  );
  expect(html).toBe("<head>T</head><form><p>1<end>\n");
});

test("a name that is not found gets the one that was probably meant", async () => {
  await expect(pagesOf().render("paeg")).rejects.toThrow('Did you mean "page"?');
});

test("a template of a class with private fields can name its layout", async () => {
  class Text {
    #text;
    constructor(text) {
      this.#text = text;
    }
    get partials() {
      return this.#text ? [] : undefined;
    }
    render({ body }) {
      return body ? `[${body}]` : this.#text;
    }
  }
  const dir = folderOf({ ...VIEWS, "a.tpl": "{{!< other}}" });
  const pages = pageRenderer({
    dir,
    layoutsDir: "layouts",
    provider: { compile: (text) => new Text(text) },
  });
  expect(await pages.render("a", {})).toBe("[{{!< other}}]");
});
