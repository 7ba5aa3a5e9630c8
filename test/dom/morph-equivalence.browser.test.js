import fc from "fast-check";
import { expect, test } from "vitest";
import { morph } from "../../src/dom/morph.js";
import { mount } from "../support/dom.js";
import { engineOf } from "../support/views.js";

const { nodes } = fc.letrec((tie) => ({
  nodes: fc.array(tie("node"), { maxLength: 4 }).map((parts) => parts.join("")),
  node: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      "a",
      " ",
      "<!--c-->",
      "<input>",
      '<input name="n">',
      "<textarea>t</textarea>",
      "<select><option>a</option></select>",
      '<select><option>b</option><option selected="">a</option></select>',
    ),
    fc
      .tuple(
        fc.constantFrom("div", "section"),
        fc.constantFrom("", "", ' class="x"', ' id="a"', ' id="b"', ' id="c"'),
        tie("nodes"),
      )
      .map(([tag, attribute, inner]) => `<${tag}${attribute}>${inner}</${tag}>`),
  ),
}));

test("whatever the page held, and wherever the focus is, a morph leaves the new markup", () => {
  const engine = engineOf({ raw: "{{{.}}}" });
  const root = mount();
  fc.assert(
    fc.property(nodes, nodes, fc.nat(3), (before, after, focus) => {
      root.innerHTML = before;
      root.querySelectorAll("input,textarea")[focus]?.focus();
      engine.renderSync("raw", after, root, { inject: morph });
      expect(root.innerHTML).toBe(after);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
