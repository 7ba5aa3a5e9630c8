import Handlebars from "handlebars";
import Hogan from "hogan.js";
import Mustache from "mustache";
import wontache from "wontache";
import { byContext } from "../../dist/escape/index.js";
import { memory, mustache, RenderingEngine, ViewResolver } from "../../dist/index.js";
import { inTurns, mapValues, timePerCall } from "./measure.js";
import { post, postData, small, tree } from "./workloads.js";

/** Each takes the texts, and gives a function from data to HTML that shares no cache with another. */
const ENGINES = {
  viewhound(templates) {
    const view = new ViewResolver({ sources: [memory(templates)] }).resolveSync("main");
    return (data) => view.render(data);
  },
  "viewhound, by context"(templates) {
    const provider = mustache({ escape: byContext });
    const view = new ViewResolver({ provider, sources: [memory(templates)] }).resolveSync("main");
    return (data) => view.render(data);
  },
  "viewhound, awaited"(templates) {
    const engine = new RenderingEngine(new ViewResolver({ sources: [memory(templates)] }));
    return (data) => engine.renderToString("main", data);
  },
  "mustache.js"(templates) {
    const writer = new Mustache.Writer();
    return (data) => writer.render(templates.main, data, templates);
  },
  Handlebars(templates) {
    const partials = mapValues(templates, (text) => Handlebars.compile(text));
    return (data) => partials.main(data, { partials });
  },
  Hogan(templates) {
    Hogan.cache = {};
    const partials = mapValues(templates, (text) => Hogan.compile(text));
    return (data) => partials.main.render(data, partials);
  },
  wontache(templates) {
    const partials = mapValues(templates, (text) => wontache(text));
    return (data) => partials.main(data, { partials });
  },
};

const EXACT = ["viewhound, by context", "viewhound, awaited", "mustache.js", "by hand"];

/** The other engines spell some entities their own way, and Hogan indents nested partials less. */
function loosely(html) {
  return html
    .replaceAll("&#34;", "&quot;")
    .replaceAll("&#60;", "&lt;")
    .replaceAll("&#62;", "&gt;")
    .replaceAll("&#38;", "&amp;")
    .replace(/^ +/gm, "");
}

async function warm({ templates, data, byHand }, options) {
  const renders = { ...mapValues(ENGINES, (make) => make(templates)), "by hand": byHand };
  const ours = await renders.viewhound(data);
  for (const [name, render] of Object.entries(renders)) {
    const html = await render(data);
    const agrees = EXACT.includes(name) ? html === ours : loosely(html) === loosely(ours);
    if (!agrees)
      throw new Error(`${name} disagrees:\n${html.slice(0, 500)}\n${ours.slice(0, 500)}`);
  }
  return inTurns(
    mapValues(renders, (render) => () => timePerCall(() => render(data), options)),
    15,
  );
}

export async function measure() {
  const few = postData(10);
  const render = ENGINES.viewhound(post.templates);
  const sizes = { "1,000 comments": post.data, "10,000 comments": postData(10_000) };
  return {
    post: await warm(post),
    unread: await warm(post, { reads: false }),
    small: await warm(small),
    tree: await warm(tree),
    first: await inTurns(
      mapValues(ENGINES, (make) => () => timePerCall(() => make(post.templates)(few))),
      9,
    ),
    growth: await inTurns(
      mapValues(sizes, (data) => () => timePerCall(() => render(data), { batchMs: 200 })),
      9,
    ),
  };
}
