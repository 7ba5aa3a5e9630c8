import { expect, test } from "vitest";
import { globalsFor } from "../../examples/shop/src/language.js";
import { byContext } from "../../src/escape/index.js";
import { mustache } from "../../src/index.js";
import { engineOf } from "../support/views.js";

test.each([
  ['<p title="{{#t}}Add {{name}}{{/t}}">', '<p title="&lt;&quot;{{cents}} hinzufügen">'],
  ["<p title='{{#t}}{{word}}{{/t}}'>", "<p title='Summe'>"],
  ["<p title='{{#t}}{{name}}{{/t}}'>", "<p title='&lt;&quot;{{cents}}'>"],
  ["{{#t}}constructor{{/t}}", "constructor"],
  [`<p title="{{#t}}It's "new"{{/t}}">`, '<p title="It&#39;s &quot;new&quot;">'],
  ['<p title="{{#money}}{{cents}}{{/money}}">', '<p title="1,50\u00a0€">'],
  ['<p title="{{#date}}{{day}}{{/date}}">', '<p title="Freitag, 2. Januar 2026">'],
])("the shop's helpers render %j, with either escaping", (main, expected) => {
  const data = { name: '<"{{cents}}', word: "Total", cents: 150, day: "2026-01-02" };
  for (const provider of [mustache(), mustache({ escape: byContext })]) {
    const engine = engineOf({ main }, { provider, globals: globalsFor("de") });
    expect(engine.renderSync("main", data).html).toBe(expected);
  }
});
