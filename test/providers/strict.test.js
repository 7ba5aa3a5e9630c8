import { expect, test } from "vitest";
import { mustache } from "../../src/index.js";
import { cli, folderOf } from "../support/node.js";
import { engineOf } from "../support/views.js";

const render = (b, data) =>
  engineOf(
    { a: "{{> b}}", b, c: "c" },
    { provider: mustache({ strict: true }), globals: { site: "S" } },
  ).renderToString("a", data);
const later = Promise.resolve({ name: "n" });

test.each([
  ["{{titel}}", { title: 1 }, 'the data has no "titel". Did you mean "title"?'],
  ["{{{sit}}}", {}, 'Did you mean "site"?'],
  ["{{user.nme}}", { user: { name: 1 } }, 'Did you mean "user.name"?'],
  ["{{constructor}}", {}, "has no"],
  ["{{list.map}}", { list: [] }, "built-in"],
  ["{{#safeUrl}}{{a}}{{/safeUrl}}", { a: 1 }, 'no "safeUrl"'],
  ["{{text.size}}", { text: "t" }, "has no"],
  ["{{user}}", { user: later }, '"user" is a promise'],
  ["{{user.name}}", { user: later }, '"user" is a promise'],
  ["{{#user}}{{/user}}", { user: later }, "promise"],
  ["{{^user}}{{/user}}", { user: () => later }, "promise"],
  ["{{#users}}{{/users}}", { users: [later] }, "promise"],
  ["{{>*kind}}", { kind: later }, "promise"],
])("%s fails at its place", async (tag, data, reason) => {
  await expect(render(`\n  ${tag}`, data)).rejects.toMatchObject({
    code: "render-failed",
    chain: ["a", "b"],
    line: 2,
    column: 3,
    reason: expect.stringContaining(reason),
  });
});

test("what is there but empty passes, and so does a section on a missing name", async () => {
  class Data {
    none = null;
    unset = undefined;
    list = [{ n: 0 }];
    get nothing() {
      return undefined;
    }
    method() {}
  }
  const text =
    "{{none}}{{none.a}}{{unset}}{{nothing}}{{method}}{{#x}}{{y}}{{/x}}{{#list}}{{n}}{{site}}{{list.length}}{{/list}}";
  expect(await render(text, new Data())).toBe("0S1");
});

test.each([
  ["a.tpl", /a\.tpl:1:1: .*Did you mean "title"/],
  ["a.hbs", /"titel" not defined/],
])("render --strict fails on %s", async (file, message) => {
  const options = { cwd: folderOf({ [`views/${file}`]: "{{titel}}" }), input: '{"title": 1}' };
  const args = ["render", "a", "--data", "-"];
  expect(await cli(args, options)).toMatchObject({ code: 0 });
  expect(await cli([...args, "--strict"], options)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});

test("what a lambda renders is checked too, at its place in the file", async () => {
  const wrap = () => (text, expand) => expand(text);
  const text = "{{#wrap}}\n{{#wrap}}\n {{ul}}{{/wrap}}{{/wrap}}";
  await expect(render(text, { wrap, url: 1 })).rejects.toMatchObject({ line: 3, column: 2 });
});
