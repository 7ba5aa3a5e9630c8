import fc from "fast-check";

const FILES = [0, 1, 2, 3, 4];
const file = fc.constantFrom(...FILES);

export const answer = fc.oneof(
  { weight: 2, arbitrary: fc.constantFrom("text", "pack") },
  { weight: 1, arbitrary: fc.constantFrom(404, 500, 503, 429, "reset", "cut", "stall") },
);

/** Partials may form cycles and diamonds, and a file may be missing. */
export const graph = fc.tuple(
  ...FILES.map(() => fc.option(fc.uniqueArray(file, { maxLength: 2 }), { freq: 12 })),
);

export const cache = fc.constantFrom(undefined, undefined, false, { max: 2 });

export const render = fc.record({
  type: fc.constant("render"),
  file,
  target: fc.nat(1),
  inject: fc.constantFrom("replace", "replace", "append"),
});
export const abort = fc.record({ type: fc.constant("abort"), pick: fc.nat() });
export const edit = fc.record({ type: fc.constant("edit"), file, all: fc.boolean() });

/** The files of a graph. Each prints its number and version, so that stale text shows. */
export class Site {
  versions = FILES.map(() => 0);

  constructor(partials) {
    this.partials = partials;
  }

  /** An include that would loop stands in a section that is never entered, but is still loaded. */
  text(n) {
    const include = (other) => (other > n ? `{{>${other}}}` : `{{#no}}{{>${other}}}{{/no}}`);
    return `[${n}v${this.versions[n]} {{id}}${this.partials[n].map(include).join("")}]`;
  }

  html(n, id) {
    const below = this.partials[n].filter((other) => other > n);
    return `[${n}v${this.versions[n]} ${id}${below.map((other) => this.html(other, id)).join("")}]`;
  }

  reachable(n) {
    const found = new Set([n]);
    for (const next of found) for (const other of this.partials[next] ?? []) found.add(other);
    return [...found];
  }

  /** The status, headers and whole body that a kind of answer has right now. */
  answer(url, kind) {
    const n = Number(/(\d)\.tpl$/.exec(url)[1]);
    if (typeof kind === "number")
      return { status: kind, headers: kind === 429 ? { "retry-after": "1" } : {}, body: "no" };
    if (!this.partials[n]) return { status: 404, headers: {}, body: "no" };
    if (kind !== "pack") return { status: 200, headers: {}, body: this.text(n) };
    const texts = this.reachable(n)
      .filter((other) => this.partials[other])
      .map((other) => [other, this.text(other)]);
    const body = JSON.stringify({ version: 1, name: `${n}`, templates: Object.fromEntries(texts) });
    return { status: 200, headers: { "content-type": "application/vnd.viewhound+json" }, body };
  }

  /** What a healthy server must give for each file: its HTML, or the code of its error. */
  expected() {
    return FILES.map((n) =>
      this.reachable(n).every((other) => this.partials[other]) ? this.html(n, "end") : "not-found",
    );
  }
}

export function renderAll(engine) {
  return Promise.all(
    FILES.map((n) => engine.renderToString(`${n}`, { id: "end" }).catch(({ code }) => code)),
  );
}
