import Handlebars from "handlebars";
import { expect, test } from "vitest";
import { mustache, safeUrl } from "../../src/index.js";
import { handlebars } from "../../src/providers/handlebars/index.js";
import { mustacheJs } from "../../src/providers/mustache-js.js";
import { Survey } from "../../src/tooling/check.js";
import { warningsOf } from "../../src/tooling/warnings/index.js";
import { cli, folderOf } from "../support/node.js";
import { engineOf } from "../support/views.js";

function warningsIn(text, provider) {
  const survey = new Survey({ dir: folderOf({ "a.tpl": text, "p.tpl": "" }), provider });
  expect(survey.problems).toEqual([]);
  return warningsOf(survey, { cdn: "/" });
}
const hbs = handlebars({ helpers: { safeUrl, asset: String, money: String } });

test.each([
  ["<p class={{x}}>", "unquoted"],
  ["<p class = a{{x}}b>", "unquoted"],
  ["<p\r\n  ONCLICK='f({{x}})'>", "event attribute"],
  ['<p {{#a}}onclick="{{x}}"{{/a}}>', "event attribute"],
  ['<iframe srcdoc="{{x}}">', "srcdoc"],
  ['<p title=">" style="color: {{x}}">', "CSS"],
  ["<style>p { color: {{x}} }</style>", "CSS"],
  ['<script>if (a<b) f("<p>{{x}}")</script>', "<script>"],
  ['<script type="application/json">{{{x}}}</script>', "<script>"],
  [`<p data-module-options='{"a": "{{x}}"}'>`, "data-module-option-"],
  [`<p data-action-params='{"a": {{x}} }'>`, "data-action-param-"],
  [`<p data-module-option-tags='["{{x}}"]'>`, "JSON"],
  ['<a href="{{x}}">', "safeUrl"],
  ['<object data="{{x}}">', "safeUrl"],
  ['<a href="javascript:go({{x}})">', "becomes code"],
  ['<script src="{{x}}"></script>', "any code"],
  ['<a href=" {{x}}/b">', "safeUrl"],
  ['<a href="{{#a}}/b{{/a}}{{x}}">', "safeUrl"],
  ['<form action="{{#a}}{{x}}{{/a}}">', "safeUrl"],
  ['<iframe src="{{x}}"', "safeUrl"],
])("%j is warned of, in both languages", (text, words) => {
  const before = text.slice(0, text.search(/\{+x/)).split("\n");
  const place = { line: before.length, column: before.at(-1).length + 1 };
  for (const provider of [undefined, hbs])
    expect(warningsIn(text, provider)).toMatchObject([
      { code: "unsafe", ...place, message: expect.stringContaining(words) },
    ]);
});

test.each([
  '<p class="{{x}}" data-onion="{{x}}" {{#a}}hidden{{/a}}>href={{x}} 1 < {{x}}',
  '<a href="/posts/{{x}}?q={{x}}"><a href="#{{x}}"><a href="mailto:{{x}}">',
  '<a href="{{#a}}/a/{{x}}{{/a}}">',
  '<!-- <a href="{{x}}"> --><textarea><a href="{{x}}"></textarea>',
  '<script type="text/html"><p>{{x}}</p></script><script src="/a.js"></script>{{x}}',
  '<p data-module-options="{{json}}" data-module-option-a="{{x}}" data-action-param-a="{{x}}">',
  '<p data-actions="{{x}}.go a.b{{#c}}:prevent{{/c}} {{#c}}keyup->a.b{{/c}}{{^c}}changed-&gt;a.c{{/c}}">',
  '{{! <a href="x" onclick=y> }}{{! viewhound-ignore: ours }}\n<a href="{{x}}">',
])("%j is not, in either", (text) => {
  expect([...warningsIn(text), ...warningsIn(text, hbs)]).toEqual([]);
});

test.each([
  ['<a href="{{#safeUrl}}{{x}}{{/safeUrl}}"><img src="{{cdn}}/a">', undefined, []],
  ['<a href="{{safeUrl x}}"><img src="{{asset "a.png"}}"><img src="{{@cdn}}/a">', hbs, []],
  ['<a href="{{#if a}}/a{{else}}{{x}}{{/if}}">', hbs, ["unsafe"]],
  ['{{!-- viewhound-ignore --}}<a href="{{x}}" style="{{x}}">', hbs, ["unsafe"]],
  ['{{! viewhound-ignore }}\n\n<a href="{{x}}">', undefined, ["unsafe"]],
  ["<a href='<%x%>'>", mustache({ delimiters: ["<%", "%>"] }), ["unsafe"]],
  [
    "{{#a}}{{else}}{{/a}}{{money price}}{{this}}{{@index}}{{../a}}",
    undefined,
    Array(5).fill("handlebars"),
  ],
  ["{{thistle}}{{elsewhere}}{{ a.b }}{{.}}{{! a b }}", undefined, []],
  [
    "{{mony a}}{{#if (eq a 1)}}{{/if}}{{> p a=(up b)}}{{money a}}{{a.b c}}{{d}}",
    hbs,
    Array(3).fill("helper"),
  ],
  [
    '<p data-actions="a#b a.find keyup.entr->a.b a.b:debounce clik->a.b onclick->a.b">',
    undefined,
    Array(6).fill("action"),
  ],
])("%j (%#) has the expected warnings", (text, provider, codes) => {
  expect(warningsIn(text, provider).map(({ code }) => code)).toEqual(codes);
});

test("warnings go to standard error, and count only under --strict", async () => {
  const cwd = folderOf({ "views/a.tpl": '\n<a href="{{x}}">' });
  const stderr = expect.stringMatching(
    /^views.a\.tpl:2:10: warning: \{\{x\}\} is at the start of href/,
  );
  expect(await cli(["check", "--json"], { cwd })).toEqual({ code: 0, stdout: "[]\n", stderr });
  const { code, stdout } = await cli(["check", "--json", "--strict"], { cwd });
  expect([code, JSON.parse(stdout)]).toMatchObject([1, [{ code: "unsafe", severity: "warning" }]]);
});

test("the demo passes --strict", async () => {
  expect(await cli(["check", "--strict"])).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  ["https://a.test/?b=1&c='2'", true],
  ["/a:b", true],
  ["mailto:a@b.test", true],
  ["", true],
  ["javascript&colon;alert(1)", true],
  ["javascript:alert(1)", false],
  [" \u0001JaVa\tScript:alert(1)", false],
  ["data:text/html,x", false],
])("safeUrl on %j, as a function, a global and a helper", (link, isSafe) => {
  const expected = isSafe ? link : "about:blank";
  const render = (a, provider) =>
    engineOf({ a }, { provider, globals: { safeUrl } }).renderSync("a", { link }).html;
  const escaped = engineOf({ a: "{{.}}" }).renderSync("a", expected).html;
  expect(safeUrl(link)).toBe(expected);
  for (const provider of [mustache(), mustache({ lambdas: "spec" }), mustacheJs()])
    expect(render("{{#safeUrl}}{{link}}{{/safeUrl}}", provider)).toBe(escaped);
  expect(render("{{safeUrl link}}", hbs)).toBe(Handlebars.escapeExpression(expected));
});
