import { Parser } from "htmlparser2";
import { ANY_SIGN } from "./marks.js";

/** An attribute's value, or the content of a script or style element. */
export interface Region {
  /** An attribute's name, or `<script>` or `<style>`. */
  name: string;
  /** The name of its element. */
  element: string;
  text: string;
  start: number;
  isQuoted: boolean;
}

const TEMPLATE_TYPE = /html|template|tmpl|mustache|handlebars|plain/i;

export function regionsOf(html: string): Region[] {
  const regions: Region[] = [];
  let element = "";
  let code: string | undefined;
  const parser: Parser = new Parser(
    {
      onopentagname(tag): void {
        element = tag.replace(ANY_SIGN, "");
      },
      onattribute(name, text, quote): void {
        const start = html.indexOf(text, parser.startIndex + name.length);
        regions.push({
          name: name.replace(ANY_SIGN, ""),
          element,
          text,
          start,
          isQuoted: quote !== null,
        });
      },
      onopentag(_tag, { type = "" }): void {
        const isCode = element === "style" || (element === "script" && !TEMPLATE_TYPE.test(type));
        code = isCode ? `<${element}>` : undefined;
      },
      ontext(text): void {
        if (code)
          regions.push({ name: code, element, text, start: parser.startIndex, isQuoted: true });
      },
      onclosetag(): void {
        code = undefined;
      },
    },
    { decodeEntities: false },
  );
  // A partial may end in the middle of a tag.
  parser.end(`${html}>`);
  return regions;
}
