import { html, render } from "lit-html";
import { morph } from "../../dist/dom/morph.js";
import { patch } from "../../dist/dom/patch.js";
import { memory, RenderingEngine, ViewResolver } from "../../dist/index.js";
import { inTurns, mapValues, settle } from "./measure.js";
import { post, postData } from "./workloads.js";

const engine = new RenderingEngine(new ViewResolver({ sources: [memory(post.templates)] }));

const litComment = ({ id, author, body, tags }) =>
  html`<li id="c${id}"> <a href="/users/${author.handle}">${author.name}</a> <p>${body}</p> <ul>${tags.map((tag) => html`<li>${tag}</li>`)}</ul> </li>`;

const CONTENDERS = {
  patch: (data, target) => engine.render("main", data, target, { inject: patch }),
  morph: (data, target) => engine.render("main", data, target, { inject: morph }),
  replace: (data, target) => engine.render("main", data, target),
  "lit-html": ({ title, comments }, target) =>
    render(html`<article><h1>${title}</h1> <ol>${comments.map(litComment)}</ol></article>`, target),
};

/** One comment of 1,000 changes. The time runs from the data to the finished layout. */
export function measure() {
  let edits = 0;
  const sample = (show) => async () => {
    const target = document.body.appendChild(document.createElement("div"));
    const data = postData(1000);
    await show(data, target);
    await settle();
    data.comments[500].body = `Edit ${++edits}`;

    const start = performance.now();
    await show(data, target);
    const height = target.offsetHeight;
    const ms = performance.now() - start;

    if (!height || target.querySelector("#c500 p").textContent !== `Edit ${edits}`)
      throw new Error("The edit is not shown");
    target.remove();
    return ms;
  };
  return inTurns(mapValues(CONTENDERS, sample), 21);
}
