import { expect, test } from "vitest";
import { placeholders } from "../../src/index.js";
import { engineOf } from "../support/views.js";

const data = { a: "<$b>", b: "no", zero: 0, no: false, user: { név: "N" } };

test.each([
  [{}, "$a $zero $no [$missing$constructor] $user.név. $5", "&lt;$b&gt; 0 false [] N. $5"],
  [{ syntax: "@name@" }, "@zero@ me@example.test", "0 me@example.test"],
  [{ syntax: "{{{name}}}" }, "{{{a}}}{{{ zero }}}{{b}}", "&lt;$b&gt;0{{b}}"],
  [{ syntax: /%\((\w+)\)/ }, "%(zero)%(no)", "0false"],
  [{ escape: false }, "$a", "<$b>"],
])("%o renders %j", async (options, main, expected) => {
  expect(
    await engineOf({ main }, { provider: placeholders(options) }).renderToString("main", data),
  ).toBe(expected);
});

test("a syntax without the word name is refused", () => {
  expect(() => placeholders({ syntax: "$x" })).toThrow('such as "$name"');
});
