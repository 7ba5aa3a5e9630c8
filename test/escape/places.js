// Each place has `§` for the value, and says what must become of it. `read` gets the element `#x`.

const HOST = "https://site.invalid";
const urlOf = (text) => {
  try {
    return new URL(text, `${HOST}/`);
  } catch {
    return undefined;
  }
};
const attribute = (name) => (x) => x.getAttribute(name);
const passes = (value, more = []) =>
  ["http:", "https:", "mailto:", "tel:", ...more].includes(urlOf(value)?.protocol);

/** The value reads back whole. */
const whole = (html, read, expected = (value) => value) => ({
  html,
  holds: (value, ...page) => read(...page) === expected(value),
});

/** A safe URL reads back whole, and any other is inert. One that is no URL at all may be either. */
const address = (html, read, more) => ({
  html,
  isSafe: (x) => !urlOf(read(x)) || passes(read(x), ["about:", ...(more ?? [])]),
  holds: (value, x) => !urlOf(value) || read(x) === (passes(value, more) ? value : "about:blank"),
});

const onSite = (html, holds) => ({
  html,
  hasFixedStart: true,
  isSafe: (x) => [HOST, undefined].includes(urlOf(x.getAttribute("href"))?.origin),
  holds: (value, x) => holds(value, x.getAttribute("href")),
});

/** The script hands the value to `got`. */
const code = (html, expected = (value) => value) => ({
  html,
  runs: true,
  holds: (value, _x, got) => JSON.stringify(got) === JSON.stringify([expected(value)]),
});

const css = (html, ruleOf, holds = () => true) => ({
  html,
  runs: true,
  isSafe: (x) =>
    [...ruleOf(x)].every((name) => /^(--a|--b)$/.test(name)) && !!ruleOf(x).getPropertyValue("--b"),
  holds: (value, x) => holds(value, ruleOf(x).getPropertyValue("--a")),
});
const onlyRule = (x) => (x.sheet.cssRules.length === 1 ? x.sheet.cssRules[0].style : ["broken"]);
const unescaped = (text) =>
  text
    .slice(text.search(/["'(]/) + 1, -1)
    .replace(/\\(\w+) /g, (_, hex) => String.fromCharCode(`0x${hex}`));

/** A name of the value's own is no change of structure, so these say for themselves what is safe. */
const named = (html, isSafe) => ({ html, isSafe, isNaming: true, holds: () => true });
const HARMFUL = /^(onclick|href$|src|style$|hx-|formaction$)/;
const hasHarmlessNames = (count) => (x) =>
  x.attributes.length <= count && !x.getAttributeNames().some((name) => HARMFUL.test(name));

const MEDIA = ["data:", "blob:"];
const text = (x) => x.textContent;
const inside = (x) =>
  new DOMParser().parseFromString(x.getAttribute("srcdoc") ?? x.text, "text/html");

export const PLACES = [
  whole("<p id=x>§</p>", text),
  whole("<title id=x><a href='§'></title>", text, (value) => `<a href='${value}'>`),
  whole("<TEXTAREA id=x>a</§></textarea >", text, (value) => `a</${value}>`),
  whole("<textarea id=x>a<§></textarea>", text, (value) => `a<${value}>`),
  whole('<p id=x title="a>§">', attribute("title"), (value) => `a>${value}`),
  whole("<p id=x title = '[§]'>", attribute("title"), (value) => `[${value}]`),
  whole('<meta id=x name=description content="§">', attribute("content")),
  whole("<!-- <script> § --><p id=x>§</p>", text),
  whole("<!--[if mso]><b §><![endif]--><!--><p id=x>§</p>", text),
  whole("<p id=x class=§ lang=en>", attribute("class")),
  whole("<p id=x class=§>", attribute("class")),
  whole("<p id=x class=a§b lang=en>", attribute("class"), (value) => `a${value}b`),
  whole(
    "<p id=x class=§§ lang=en>",
    (x) => x.className.trim(),
    (value) => (value + value).trim(),
  ),
  whole("<svg><title><b id=x title=§ lang=en></b></title></svg>", attribute("title")),
  whole("<math><mi><title id=x><b §></title></mi></math>", text, (value) => `<b ${value}>`),
  whole('<svg><![CDATA[ > <a href=" ]]><g id=x class="§"/></svg>', attribute("class")),
  whole('<iframe id=x srcdoc="<p>§</p>"></iframe>', (x) => inside(x).body.textContent),
  whole(
    '<iframe id=x SRCDOC="&lt;p title=§ lang=en>"></iframe>',
    (x) => inside(x).querySelector("p").title,
  ),
  whole(
    '<script id=x type="text/html"><p title="§">"</p></script>',
    (x) => inside(x).querySelector("p").title,
  ),

  address('<a id=x href="§">a</a>', attribute("href")),
  address("<A id=x HREF=§ lang=en>a</a>", attribute("href")),
  address("<form id=x action='§'></form>", attribute("action")),
  address('<button id=x formaction="§"></button>', attribute("formaction")),
  address('<object id=x data="§"></object>', attribute("data")),
  address('<iframe id=x src="§"></iframe>', attribute("src")),
  address('<q id=x cite="§"></q>', attribute("cite")),
  address('<svg><a id=x xlink:href="§"></a></svg>', attribute("xlink:href")),
  address('<svg><title/><a id=x href="§"></a></svg>', attribute("href")),
  address('<img id=x src="§">', attribute("src"), MEDIA),
  address('<video id=x poster="§"></video>', attribute("poster"), MEDIA),
  ...[
    '<a id=x href="§§">a</a>',
    '<a id=x href="§¶">a</a>',
    '<a id=x href="java§">a</a>',
    '<a id=x href="§://site.invalid/%0Aran()">a</a>',
    '<a id=x href="§script&#58;ran()">a</a>',
    '<a id=x href="§\t¶">a</a>',
    '<a id=x href="§&¶">a</a>',
  ].map((html) => ({
    ...address(html, attribute("href")),
    holds: () => true,
    hasNoHarmless: html.includes("ran()"),
  })),
  {
    ...address('<meta id=x content="0; URL=§" http-equiv=refresh>', (x) =>
      x.content.replace(/^0; URL=[\s'"]*/, ""),
    ),
    holds: (value, x) =>
      /^[\s'"\d.;,]|^url/.test(value) || !passes(value) || x.content === `0; URL=${value}`,
  },
  {
    html: '<img id=x srcset="/a/§ 1x, /b 2x">',
    hasFixedStart: true,
    isSafe: (x) => /^\/a\/\S* 1x, \/b 2x$/.test(x.getAttribute("srcset")),
    holds: () => true,
  },
  onSite('<a id=x href="/a/§">a</a>', (value, href) => href === `/a/${value}`),
  onSite(
    '<a id=x href="/§">a</a>',
    (value, href) => /^\s*[/\\]/.test(value) || href === `/${value}`,
  ),
  onSite('<a id=x href="/§/¶">a</a>', () => true),
  onSite('<a id=x href="&#47;§¶">a</a>', () => true),
  {
    ...onSite(`<a id=x href="${HOST}§">a</a>`, (value, href) => href.endsWith(value)),
    hasNoHarmless: true,
  },
  onSite(
    '<a id=x href="/s?q=§&amp;n=1">a</a>',
    (value, href) => `${[...urlOf(href).searchParams]}` === `q,${value},n,1`,
  ),
  onSite(
    "<a id=x href=#§ lang=en>a</a>",
    (value, href) => decodeURIComponent(urlOf(href).hash.slice(1)) === value,
  ),

  code("<script id=x>got(§)</script>"),
  code('<SCRIPT id=x type="" type=text/html>got("§")</script >'),
  code("<script id=x type='text/JavaScript'>got('\\'§')</script>", (value) => `'${value}`),
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the script under test
  code("<script id=x>got(`$§${ {a: §}.a }§{`)</script>", (value) => `$${value.repeat(3)}{`),
  code("<script id=x>/* ' § */ got(§) // \" §</script>"),
  code("<script id=x>var a = 4 / 2, b = /['/]/; if (a) /\"/.test(a++ / 2); got(§)</script>"),
  code("<script id=x>got(/^§$/.test(§))</script>", () => true),
  code("<script id=x>got('</§>')</script>", (value) => `</${value}>`),
  code("<script id=x>got('<§>')</script>", (value) => `<${value}>`),
  code(
    "<script id=x>got('<!--<script>§></script>-->')</script>",
    (value) => `<!--<script>${value}></script>-->`,
  ),
  code("<svg><script id=x>got(&quot;§&quot;)</script></svg>"),
  code("<svg><script id=x><![CDATA[ var a = 1; if (0<a) got('§') ]]></script></svg>"),
  code("<b id=x onclick=\"got('§')\">a</b>"),
  code('<b id=x ONCLICK="got(&quot;§&#34;)">a</b>'),
  code("<b id=x onclick=\"got('&§')\">a</b>", (value) => `&${value}`),
  code("<b id=x onclick=got(§) lang=en>a</b>"),
  code("<b id=x onclick='got(§)'>a</b>"),
  whole("<b id=x hx-on:click=\"return '§'\">a</b>", (x) =>
    Function(x.getAttribute("hx-on:click"))(),
  ),
  {
    ...whole("<b id=x><a href=\"javascript:'§'\"></a></b>", (x) =>
      Function(`return ${decodeURIComponent(x.firstChild.href.slice(11))}`)(),
    ),
  },
  whole('<script id=x type="application/ld+json">{"a": "§"}</script>', (x) => JSON.parse(x.text).a),
  whole('<script id=x type="application/json">§</script>', (x) => JSON.parse(x.text)),
  whole(`<p id=x hx-vals='{"a": "§"}'>`, (x) => JSON.parse(x.getAttribute("hx-vals")).a),
  whole('<p id=x data-a="[{ &quot;a&quot;: § }]">', (x) => JSON.parse(x.dataset.a)[0].a),
  whole("<p id=x data-a='[§]'>", (x) => JSON.parse(x.dataset.a)[0]),

  css('<p id=x style="--a: §; --b: 1">', (x) => x.style),
  css("<style id=x>p { --a: §; --b: 1 }</style>", onlyRule),
  css("<style id=x>p { /* § */ --b: 1 }</style>", onlyRule),
  css(
    "<style id=x>p { --a: '§'; --b: 1 }</style>",
    onlyRule,
    (value, read) => unescaped(read) === value,
  ),
  css(
    '<p id=x style="--a: URL(§); --b: 1">',
    (x) => x.style,
    (value, read) =>
      !urlOf(value) || unescaped(read) === (passes(value, MEDIA) ? value : "about:blank"),
  ),

  named("<b id=x §>a</b>", hasHarmlessNames(2)),
  named('<a id=x §="javascript:ran()">a</a>', hasHarmlessNames(2)),
  named('<a id=x §¶="ran()">a</a>', hasHarmlessNames(2)),
  { ...named('<a id=x on§="ran()">a</a>', hasHarmlessNames(2)), hasNoHarmless: true },
  named('<a id=x §click="ran()">a</a>', hasHarmlessNames(2)),
  named(
    "<§ id=x>ran()</§>",
    (x) => x.attributes.length === 1 && !/^(script|style|svg)$/.test(x.localName),
  ),
  named(
    "<s§ id=x>ran()</s§>",
    (x) => x.attributes.length === 1 && !/^(script|style|svg)$/.test(x.localName),
  ),
];

export const WORDS = [
  ..."\"'`<>&/\\=;:,(){}[]$*#?%!-@. \t\n\u2028é",
  ...["--", "-->", "--!", "]]", "*/", "/*", "//", "${", "&quot;", "quot;", "#39;", "#106;", "%27"],
  ...[
    "</script>",
    "</style>",
    "<!--",
    "<script>",
    "script",
    "/script",
    "textarea",
    "/textarea",
    "cript",
  ],
  ...["java", "javascript", "script:", "javascript:", "JaVa\tScript:", "data:", "https:", "tel:"],
  ...["other.invalid", "//other.invalid", "url(", "ran()", ");ran();(", "<img src onerror=ran()>"],
  ...["on", "o", "nclick", "click", "onclick", " onclick=ran() ", "href", "checked", "a", "1"],
];
