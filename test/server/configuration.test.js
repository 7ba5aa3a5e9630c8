import { expect, test } from "vitest";
import { node, projectOf } from "../support/node.js";

const CONFIG = `import { mustache } from "viewhound";
  import { byContext } from "viewhound/escape";
  export default { provider: mustache({ escape: byContext }), serverOnly: ["mail"] };`;

async function warningsOf(argument, config) {
  const main = `import { expressEngine, pageRenderer, viewMiddleware } from "viewhound/server";
    import config from "./viewhound.config.js";
    for (const make of [expressEngine, pageRenderer, viewMiddleware, viewMiddleware]) make(${argument});`;
  const cwd = projectOf({ "main.js": main, "viewhound.config.js": config, "views/mail.tpl": "" });
  return (await node(["main.js"], { cwd })).stderr.match(/has \w+, but \S+/g);
}

test("a server that is not given the configuration says which guard it lacks", async () => {
  const outcomes = await Promise.all([
    warningsOf("{}", CONFIG),
    warningsOf("config", CONFIG),
    warningsOf("{}", "// No serverOnly yet.\nexport default {};"),
  ]);
  expect(outcomes).toEqual([
    [
      "has byContext, but expressEngine()",
      "has byContext, but pageRenderer()",
      "has serverOnly, but the",
    ],
    null,
    null,
  ]);
});
