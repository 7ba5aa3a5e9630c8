import * as today from "../../dist/index.js";
import * as release from "../node_modules/.release/dist/index.js";
import { median, timePerCall } from "./measure.js";
import { post, postData, small, tree } from "./workloads.js";

const resolverOf = ({ ViewResolver, memory }, templates) =>
  new ViewResolver({ sources: [memory(templates)] });

const WAYS = {
  "": (build, templates) => {
    const view = resolverOf(build, templates).resolveSync("main");
    return (data) => view.render(data);
  },
  ", awaited": (build, templates) => {
    const engine = new build.RenderingEngine(resolverOf(build, templates));
    return (data) => engine.renderToString("main", data);
  },
};

/** The median of many short pairs, which the machine's drift moves far less than it moves either time. */
async function compare(callOf) {
  const [now, then] = [today, release].map(callOf);
  if ((await now()) !== (await then())) throw new Error("The two builds disagree.");
  const time = (call) => timePerCall(call, { batchMs: 20 });
  const pairs = [];
  for (let round = 0; round < 70; round++)
    pairs.push(
      round % 2
        ? [await time(now), await time(then)]
        : [await time(then), await time(now)].reverse(),
    );
  const of = (pick) => median(pairs.slice(10).map(pick));
  return {
    "today, ms": of(([a]) => a),
    "release, ms": of(([, b]) => b),
    ratio: of(([a, b]) => a / b),
  };
}

export async function measure() {
  const few = postData(10);
  const rows = {};
  for (const [way, make] of Object.entries(WAYS)) {
    for (const [name, { templates, data }] of Object.entries({ post, small, tree }))
      rows[name + way] = await compare((build) => make(build, templates).bind(undefined, data));
    rows[`first${way}`] = await compare((build) => () => make(build, post.templates)(few));
  }
  return rows;
}
