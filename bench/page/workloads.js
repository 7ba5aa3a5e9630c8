const ENTITIES = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  "/": "&#x2F;",
  "`": "&#x60;",
  "=": "&#x3D;",
};
const SPECIAL = /[&<>"'/`=]/;

/** The escaping of the hand-written functions: a loop, which is faster than `replace`. */
function safe(text) {
  if (text.length > 16 && !SPECIAL.test(text)) return text;
  let html = "";
  let copied = 0;
  for (let i = 0; i < text.length; i++) {
    const entity = text.charCodeAt(i) > 96 ? undefined : BY_CODE[text.charCodeAt(i)];
    if (!entity) continue;
    html += text.slice(copied, i) + entity;
    copied = i + 1;
  }
  return copied === 0 ? text : html + text.slice(copied);
}
const BY_CODE = Array.from({ length: 97 }, (_, code) => ENTITIES[String.fromCharCode(code)] ?? "");

export function postData(count) {
  const comments = Array.from({ length: count }, (_, id) => ({
    id,
    author: { name: `Reader ${id}`, handle: `reader-${id}` },
    body:
      id % 3 ? `Comment ${id} says that plain text needs no escaping` : `Is 1 < ${id} & "more"?`,
    tags: ["views", "http", "speed"].slice(0, 1 + (id % 3)),
  }));
  // As it would come from a server.
  return JSON.parse(JSON.stringify({ title: "Views & partials", comments }));
}

export const post = {
  data: postData(1000),
  templates: {
    main: "<article>\n  <h1>{{title}}</h1>\n  <ol>\n    {{#comments}}\n    {{> comment}}\n    {{/comments}}\n  </ol>\n</article>\n",
    comment:
      '<li id="c{{id}}">\n  {{> author}}\n  <p>{{body}}</p>\n  <ul>{{#tags}}<li>{{.}}</li>{{/tags}}</ul>\n</li>\n',
    author: '<a href="/users/{{author.handle}}">{{author.name}}</a>\n',
  },
  byHand({ title, comments }) {
    let html = `<article>\n  <h1>${safe(title)}</h1>\n  <ol>\n`;
    for (const { id, author, body, tags } of comments) {
      html += `    <li id="c${id}">\n      <a href="/users/${safe(author.handle)}">${safe(author.name)}</a>\n      <p>${safe(body)}</p>\n      <ul>`;
      for (const tag of tags) html += `<li>${safe(tag)}</li>`;
      html += "</ul>\n    </li>\n";
    }
    return `${html}  </ol>\n</article>\n`;
  },
};

export const small = {
  data: { name: "Reader <1>", unread: 3, isAdmin: true },
  templates: { main: "<p>Hello, {{name}}: {{unread}} unread{{#isAdmin}} (admin){{/isAdmin}}</p>" },
  byHand: ({ name, unread, isAdmin }) =>
    `<p>Hello, ${safe(name)}: ${unread} unread${isAdmin ? " (admin)" : ""}</p>`,
};

function branch(depth) {
  return {
    label: `Level ${depth}`,
    children: depth === 0 ? [] : [branch(depth - 1), branch(depth - 1)],
  };
}

function nodeByHand({ label, children }, indent) {
  let html = `${indent}<div>${safe(label)}\n`;
  for (const child of children) html += nodeByHand(child, `${indent}  `);
  return `${html}${indent}</div>\n`;
}

export const tree = {
  data: branch(10),
  templates: {
    main: "{{> node}}\n",
    node: "<div>{{label}}\n{{#children}}\n  {{> node}}\n{{/children}}\n</div>\n",
  },
  byHand: (data) => nodeByHand(data, ""),
};
