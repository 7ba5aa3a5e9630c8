const NAMES =
  "quot apos amp lt gt sol bsol colon quest num grave lbrace rbrace dollar lpar rpar ast Tab NewLine";
const CHARACTERS = "\"'&<>/\\:?#`{}$()*\t\n";

/** Reads numeric references, and the named ones that mean something to code or to a URL. */
export function decode(html: string): string {
  return html.replace(
    /&(?:#(\d+|x[\da-f]+);?|(quot|amp|lt|gt)(?![\w=]);?|(\w+);)/gi,
    (all, number, old, name) =>
      number
        ? String.fromCharCode(Math.min(Number(`0${number}`), 0xfffd))
        : (CHARACTERS[NAMES.split(" ").indexOf(old?.toLowerCase() ?? name)] ?? all),
  );
}

export function entity(char: string): string {
  return `&#${char.codePointAt(0)};`;
}
