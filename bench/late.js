import { memory, RenderingEngine, ViewResolver } from "../dist/index.js";
import { handlebars } from "../dist/providers/handlebars/index.js";
import { inTurns, timePerCall } from "./page/measure.js";
import { post, postData } from "./page/workloads.js";
import { target, times } from "./report.js";

const PROVIDERS = { Mustache: undefined, "Handlebars, async": handlebars({ async: true }) };

for (const [language, provider] of Object.entries(PROVIDERS)) {
  const engine = new RenderingEngine(
    new ViewResolver({ provider, sources: [memory(post.templates)] }),
  );
  const render = (data) => engine.renderToString("main", data);
  const lateOf = ({ title, comments }) => ({
    title,
    comments: comments.map((comment) => ({ ...comment, body: Promise.resolve(comment.body) })),
  });
  const sizes = {
    "1,000 plain": post.data,
    "1,000 late": lateOf(post.data),
    "10,000 late": lateOf(postData(10_000)),
  };
  if ((await render(sizes["1,000 late"])) !== (await render(post.data)))
    throw new Error("The late render differs.");
  const ms = await inTurns(
    Object.fromEntries(
      Object.entries(sizes).map(([name, data]) => [
        name,
        () => timePerCall(() => render(data), { batchMs: 200 }),
      ]),
    ),
    11,
  );
  times(`${language}: the post, in which each comment's text is a promise`, ms);
  target("times the plain render", ms["1,000 late"] / ms["1,000 plain"], { atMost: 5 });
  target("cost of ten times the rows", ms["10,000 late"] / ms["1,000 late"], { atMost: 12 });
}
