// The table operations of js-framework-benchmark, with markup of the same size.
import { Idiomorph } from "idiomorph";
import { html, render } from "lit-html";
import { repeat } from "lit-html/directives/repeat.js";
import * as Preact from "preact";
import { morph } from "../../dist/dom/morph.js";
import { patch } from "../../dist/dom/patch.js";
import { memory, RenderingEngine, ViewResolver } from "../../dist/index.js";
import { Application, Module } from "../../dist/modules/index.js";
import { inTurns, mapValues, settle } from "./measure.js";

const engine = new RenderingEngine(
  new ViewResolver({
    sources: [
      memory({
        table: `<table><tbody>{{#rows}}<tr id="r{{id}}" class="{{#isSelected}}danger{{/isSelected}}"><td class="id">{{id}}</td><td class="label"><a data-actions="table.select">{{label}}</a></td><td class="tools"><a data-actions="table.remove"><span class="icon" aria-hidden="true"></span></a></td><td class="rest"></td></tr>{{/rows}}</tbody></table>`,
      }),
    ],
  }),
);

const litRow = ({ id, label, isSelected }) =>
  html`<tr id=${`r${id}`} class=${isSelected ? "danger" : ""}><td class="id">${id}</td><td class="label"><a data-actions="table.select">${label}</a></td><td class="tools"><a data-actions="table.remove"><span class="icon" aria-hidden="true"></span></a></td><td class="rest"></td></tr>`;

const { h } = Preact;
const preactRow = ({ id, label, isSelected }) =>
  h(
    "tr",
    { key: id, id: `r${id}`, class: isSelected ? "danger" : "" },
    h("td", { class: "id" }, id),
    h("td", { class: "label" }, h("a", { "data-actions": "table.select" }, label)),
    h(
      "td",
      { class: "tools" },
      h(
        "a",
        { "data-actions": "table.remove" },
        h("span", { class: "icon", "aria-hidden": "true" }),
      ),
    ),
    h("td", { class: "rest" }),
  );

const ours = (inject) => ({
  hasApplication: true,
  show: (rows, target) => engine.render("table", { rows }, target, { inject }),
});

const CONTENDERS = {
  "lit-html": {
    show: (rows, target) =>
      render(html`<table><tbody>${repeat(rows, ({ id }) => id, litRow)}</tbody></table>`, target),
  },
  patch: ours(patch),
  Preact: {
    show: (rows, target) =>
      Preact.render(h("table", null, h("tbody", null, rows.map(preactRow))), target),
  },
  morph: ours(morph),
  idiomorph: {
    show: async (rows, target) =>
      Idiomorph.morph(target, await engine.renderToString("table", { rows }), {
        morphStyle: "innerHTML",
      }),
  },
};

const WORDS = "quiet amber lantern brisk paper harbour tall violet kettle plain meadow".split(" ");
let nextId = 1;
const rowsOf = (count) =>
  Array.from({ length: count }, () => {
    const id = nextId++;
    const label = [1, 3, 7].map((step) => WORDS[(id * step) % WORDS.length]).join(" ");
    return { id, label, isSelected: false };
  });
const edit = (rows, isPicked, change) =>
  rows.map((row, i) => (isPicked(i) ? { ...row, ...change(row) } : row));

/** Each gives the next rows. Those that create start from an empty table. */
const OPERATIONS = {
  create: (_rows, count) => rowsOf(count),
  "replace all": (rows) => rowsOf(rows.length),
  "update every tenth": (rows) =>
    edit(
      rows,
      (i) => i % 10 === 0,
      ({ label }) => ({ label: `${label} !!!` }),
    ),
  select(rows) {
    const last = rows.findIndex(({ isSelected }) => isSelected);
    return edit(
      rows,
      (i) => i === last || i === last + 1,
      ({ isSelected }) => ({ isSelected: !isSelected }),
    );
  },
  swap: (rows) => rows.with(1, rows.at(-2)).with(-2, rows[1]),
  "remove one": (rows) => rows.toSpliced(3, 1),
  "create ten times as many": (_rows, count) => rowsOf(10 * count),
  append: (rows) => [...rows, ...rowsOf(rows.length)],
  clear: () => [],
};

const REPEATABLE = ["update every tenth", "select", "swap", "remove one"];

class Table extends Module {}

async function inTable({ show, hasApplication }, work) {
  const target = document.body.appendChild(document.createElement("div"));
  target.dataset.modules = "table";
  const app = new Application({ engine, modules: { table: Table } });
  if (hasApplication) await app.start();
  const result = await work((rows) => show(rows, target), target);
  app.stop();
  target.remove();
  return result;
}

function verify(target, rows) {
  const shown = [...target.querySelectorAll("tr")].map(
    (tr) => tr.id + tr.className + tr.textContent,
  );
  const wanted = rows.map(
    ({ id, label, isSelected }) => `r${id}${isSelected ? "danger" : ""}${id}${label}`,
  );
  if (shown.join() !== wanted.join()) throw new Error("The table does not show its rows");
}

/** From the data to the finished layout, observers included. */
export function sample(contender, operation, count = 1000) {
  return inTable(CONTENDERS[contender], async (show, target) => {
    let before = operation.startsWith("create") ? [] : rowsOf(count);
    await show(before);
    // As in the original, what can be repeated on one table is, before it is timed.
    for (let i = 0; i < (REPEATABLE.includes(operation) ? 5 : 0); i++) {
      before = OPERATIONS[operation](before);
      await show(before);
      target.getBoundingClientRect();
    }
    const after = OPERATIONS[operation](before, count);
    await settle();
    const start = performance.now();
    await show(after);
    await undefined;
    target.getBoundingClientRect();
    const ms = performance.now() - start;
    verify(target, after);
    return ms;
  });
}

export const operations = Object.keys(OPERATIONS);

export function measure(operation, rounds, names = Object.keys(CONTENDERS)) {
  return inTurns(
    Object.fromEntries(names.map((name) => [name, () => sample(name, operation)])),
    rounds,
  );
}

export function growth(operation) {
  const sizes = { small: 1000, large: 10_000 };
  return inTurns(
    mapValues(sizes, (count) => () => sample("patch", operation, count)),
    3,
  );
}

export const contenders = Object.keys(CONTENDERS);

/** The bytes that a table of 1,000 rows adds to what `probe` sees. */
export function weigh(contender, probe) {
  return inTable(CONTENDERS[contender], async (show) => {
    // Once before, so that compiled code and templates are not counted.
    await show(rowsOf(1000));
    await show([]);
    await settle();
    const before = await probe();
    const rows = rowsOf(1000);
    await show(rows);
    await settle();
    return (await probe(rows.length)) - before;
  });
}

/** Gives `probe` a look at the heap after 1,000 patches of 100 rows, and after 10,000 more. */
export function endure(probe) {
  return inTable(CONTENDERS.patch, async (show, target) => {
    let rows = rowsOf(100);
    const sizes = [];
    for (const count of [1000, 10_000]) {
      for (let i = 0; i < count; i++) {
        const kept = edit(
          rows.slice(1),
          (at) => at === i % 99,
          () => ({ label: `edit ${i}` }),
        );
        rows = OPERATIONS.swap([...kept, ...rowsOf(1)]);
        await show(rows);
      }
      await settle();
      verify(target, rows);
      sizes.push(await probe());
    }
    return sizes;
  });
}
