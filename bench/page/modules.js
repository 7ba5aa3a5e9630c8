import * as Stimulus from "@hotwired/stimulus";
import { memory, RenderingEngine, ViewResolver } from "../../dist/index.js";
import { Application, Module } from "../../dist/modules/index.js";
import { inTurns, settle } from "./measure.js";

const OURS = '<div data-modules="item"><button data-actions="item.pick">Pick</button></div>';
const THEIRS = '<div data-controller="item"><button data-action="item#pick">Pick</button></div>';

/** Times `start` on a page of `count` items, and checks that all started and that they respond. */
async function sample(markup, count, start) {
  const root = document.body.appendChild(document.createElement("div"));
  root.innerHTML = markup.repeat(count);
  const seen = { starts: 0, picks: 0 };
  globalThis.gc();
  const begin = performance.now();
  const app = await start(root, seen);
  const ms = performance.now() - begin;
  root.lastChild.firstChild.click();
  if (seen.starts !== count || seen.picks !== 1)
    throw new Error(`Not running: ${JSON.stringify(seen)}`);
  app.stop();
  root.remove();
  return ms;
}

async function viewhound(root, seen) {
  class Item extends Module {
    start() {
      seen.starts++;
    }
    pick() {
      seen.picks++;
    }
  }
  const app = new Application({ modules: { item: Item } });
  await app.start(root);
  return app;
}

async function stimulus(root, seen) {
  class Item extends Stimulus.Controller {
    connect() {
      seen.starts++;
    }
    pick() {
      seen.picks++;
    }
  }
  const app = new Stimulus.Application(root);
  app.register("item", Item);
  await app.start();
  return app;
}

export function measure() {
  return inTurns(
    {
      "viewhound, 1,000": () => sample(OURS, 1000, viewhound),
      "Stimulus, 1,000": () => sample(THEIRS, 1000, stimulus),
      "viewhound, 10,000": () => sample(OURS, 10_000, viewhound),
      "Stimulus, 10,000": () => sample(THEIRS, 10_000, stimulus),
    },
    11,
  );
}

/** Times the removal of `count` modules, each of which has started a shadow root of its own. */
async function stopShadows(count) {
  let stops = 0;
  class Shadowed extends Module {
    start() {
      const shadow = this.element.attachShadow({ mode: "open" });
      return this.render("empty", {}, shadow);
    }
    stop() {
      stops++;
    }
  }
  const engine = new RenderingEngine(new ViewResolver({ sources: [memory({ empty: "<p></p>" })] }));
  const app = new Application({ engine, modules: { item: Shadowed } });
  const root = document.body.appendChild(document.createElement("div"));
  root.innerHTML = '<div data-modules="item"></div>'.repeat(count);
  await app.start(root);
  globalThis.gc();
  const begin = performance.now();
  root.replaceChildren();
  await Promise.resolve();
  const ms = performance.now() - begin;
  if (stops !== count) throw new Error(`Only ${stops} stopped`);
  app.stop();
  root.remove();
  return ms;
}

export function measureShadows() {
  return inTurns({ "1,000": () => stopShadows(1000), "4,000": () => stopShadows(4000) }, 5);
}

/** How many stopped modules and their elements outlive a collection, with the application alive. */
export async function retained() {
  const references = [];
  class Item extends Module {
    start() {
      references.push(new WeakRef(this), new WeakRef(this.element));
      this.subscribe("post.*", () => this.element);
      addEventListener("resize", () => this.element, { signal: this.signal });
    }
  }
  const engine = new RenderingEngine(
    new ViewResolver({ sources: [memory({ list: OURS.repeat(5), none: "" })] }),
  );
  const app = new Application({ engine, modules: { item: Item } });
  const root = document.body.appendChild(document.createElement("div"));
  await app.start(root);
  for (let i = 0; i < 1000; i++) await engine.render("list", {}, root);
  await engine.render("none", {}, root);
  for (let i = 0; i < 3; i++) {
    await settle();
    await globalThis.gc({ type: "major", execution: "async" });
  }
  const alive = references.filter((reference) => reference.deref()).length;
  app.stop();
  return { made: references.length, alive };
}
