import { drawn } from "./random.js";

const TEXTS = ["a", "b", " ", "\n", "\r\n  ", "\nx", "&amp;", "&lt;b", "&copy", "é", "<!--c-->"];
const LEAVES = [
  "<br>",
  "<hr/>",
  "<input name=n>",
  '<input name="n" value="v">',
  "<input type=checkbox checked>",
  "<textarea>\nt</textarea>",
  "<textarea></p></textarea>",
  "<select><option>a<option selected>b</select>",
  "<select><option>b</option><option>a</option></select>",
  "<style>b>i{}</style>",
  "<script>1<2</script>",
  "<template><td>t</td></template>",
  "<template>u</template>",
  '<svg viewBox="0 0 1 1"><path d="M0 0"/><title>t</title></svg>',
  '<svg><a xlink:href="#a"></a><foreignObject><p>f</p></foreignObject></svg>',
];
const SLOPPY = [
  ..."li p b a i td tr table form div span svg option pre math"
    .split(" ")
    .flatMap((name) => [`<${name}>`, `</${name}>`]),
  ...["<b><i>x</b>y</i>", "<div/>", "</br>", "1 < 2", "<!-->", "<!--", "<?x>", "<![CDATA[x]]>"],
  ...['<a title="', "<textarea>", "<style>", "<link>", "<title>", "\0", "<plaintext>", "<image>"],
];
const ATTRIBUTES = [
  ...["", "", "", " id=a", ' id="b"', " id='c'", ' ID="d"', ' class="x y"', " class=y"],
  ...[
    ' title="a>b"',
    " title = 'c\"'",
    " hidden",
    ' style="top:0"',
    ' @click="x"',
    ' id=a class="z"',
  ],
];
// A patch looks for repeats only inside long elements.
const LONG_ATTRIBUTES = ATTRIBUTES.flatMap((short) => [short, `${short} lang=${"x".repeat(1000)}`]);
const TIDY_NAMES = ["div", "section", "span", "b", "ul", "x-y"];
const ANY_NAMES = [...TIDY_NAMES, ..."p li a pre form table tbody tr td svg button H1".split(" ")];

// A tree is a text, or `[name, attributes, children]`.
const htmlOf = (tree) =>
  typeof tree === "string"
    ? tree
    : `<${tree[0]}${tree[1]}>${tree[2].map(htmlOf).join("")}</${tree[0]}>`;

const listsIn = (trees) => [
  trees,
  ...trees.flatMap((tree) => (typeof tree === "string" ? [] : listsIn(tree[2]))),
];

/** Sequences of HTML in which each is the last with a few edits, as the renders of a view are. */
function sequencesOf(names, leaves, attributes = ATTRIBUTES) {
  return drawn(({ below, pick }) => {
    const leaf = () => (typeof leaves === "function" ? leaves(below) : pick(leaves));
    const trees = (depth) => Array.from({ length: below(5) }, () => tree(depth));
    const tree = (depth) =>
      below(4) < depth + 1 ? leaf() : [pick(names), pick(attributes), trees(depth + 1)];
    const root = trees(0);
    const insert = (node) => {
      const list = pick(listsIn(root));
      list.splice(below(list.length + 1), 0, node);
    };
    const edits = [
      () => insert(tree(1)),
      (list, index) => list.splice(index, 1, tree(1)),
      (list, index) => list.splice(index, 1),
      (list, index) => insert(list.splice(index, 1)[0] ?? ""),
      (list, index) => insert(structuredClone(list[index] ?? "")),
      (list, index) => Array.isArray(list[index]) && list[index].splice(1, 1, pick(attributes)),
    ];
    return Array.from({ length: 6 }, () => {
      for (let count = 1 + below(3); count > 0; count--) {
        const list = pick(listsIn(root));
        pick(edits)(list, below(list.length || 1));
      }
      return root.map(htmlOf).join("");
    });
  });
}

export const SEQUENCES = {
  tidy: sequencesOf(TIDY_NAMES, [...TEXTS, ...LEAVES]),
  misplaced: sequencesOf(ANY_NAMES, [...TEXTS, ...LEAVES]),
  sloppy: sequencesOf(ANY_NAMES, [...TEXTS, ...TEXTS, ...TEXTS, ...LEAVES, ...SLOPPY]),
  long: sequencesOf(TIDY_NAMES, [...TEXTS, ...LEAVES], LONG_ATTRIBUTES),
  "long and sloppy": sequencesOf(
    ANY_NAMES,
    [...TEXTS, ...TEXTS, ...TEXTS, ...LEAVES, ...LEAVES, ...SLOPPY],
    LONG_ATTRIBUTES,
  ),
};

/** The same, with texts that have hardly a character in common. */
export const WORDED = sequencesOf(
  ["div", "section"],
  (below) => String.fromCharCode(...[0, 1, 2].map(() => 0x4e00 + below(20_000))),
  ["", "", "", " id=a", " id=b", " data-morph-key=1", " data-morph-key=2", " class=x"],
);

/** Each node below one, in the order of the document. */
export function nodesIn(root, nodes = []) {
  for (let node = root.firstChild; node; node = node.nextSibling) {
    nodes.push(node);
    nodesIn(node, nodes);
  }
  return nodes;
}

/** All that a tree shows, but not the order of attributes, which no script should depend on. */
export function describeTree(parent) {
  return [...(parent.localName === "template" ? (parent.content ?? parent) : parent).childNodes]
    .map((node) => {
      if (node.nodeType !== 1) return `${node.nodeName}${JSON.stringify(node.data)}`;
      const attributes = [...node.attributes].map((a) => `${a.namespaceURI} ${a.name}=${a.value}`);
      const state = node.matches("input,textarea,select") ? [node.value, node.checked] : [];
      return `<${[node.namespaceURI, node.localName, ...attributes.sort(), ...state].join(" ")}>${describeTree(node)}</>`;
    })
    .join("");
}
