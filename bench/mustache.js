import { inChromium } from "./browser.js";
import { measure } from "./page/mustache.js";
import { target, times } from "./report.js";

function report(where, { post, unread, small, tree, first, growth }) {
  times(`${where}: a post with 1,000 comments`, post);
  times(`${where}: the same, if the result is never read`, unread);
  times(`${where}: a small view`, small);
  times(`${where}: a recursive tree of 2,047 nodes`, tree);
  times(`${where}: the first render of a post with 10 comments, parse included`, first);
  for (const [name, ms] of Object.entries({ post, small, tree, first })) {
    const next = Math.min(ms["mustache.js"], ms.Handlebars, ms.Hogan, ms.wontache);
    target(`${name}: times as fast as the next engine`, next / ms.viewhound, { atLeast: 1 });
  }
  target("times the hand-written time", post.viewhound / post["by hand"], { atMost: 1.5 });
  const byContext = post["viewhound, by context"] / post.viewhound;
  target("post: times the default's time, escaping by context", byContext, { atMost: 1.15 });
  const [one, ten] = Object.values(growth);
  target("cost of ten times the data", ten / one, { atMost: 12 });
}

report("Node", await measure());
await inChromium("mustache.js", async (page, name) =>
  report(name, await page.evaluate("suite.measure()")),
);
